package org.descrambler.report.internal;

import java.util.List;
import java.util.Locale;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;
import org.descrambler.Provenance;

/** Text for the page. Everything that comes from a model or a file passes through {@link #text}. */
final class Html {
  private static final int MOST_FILES = 12;

  private Html() {}

  static String text(Object value) {
    return BidiText.leftToRight(value.toString())
        .replace("&", "&amp;")
        .replace("<", "&lt;")
        .replace(">", "&gt;")
        .replace("\"", "&quot;")
        .replace("'", "&#39;");
  }

  static String element(String tag, Object content) {
    return "<" + tag + ">" + text(content) + "</" + tag + ">";
  }

  static String list(String style, List<String> items) {
    return items.isEmpty()
        ? ""
        : items.stream()
            .map(item -> element("li", item))
            .collect(Collectors.joining("", "<ul class=\"" + style + "\">", "</ul>"));
  }

  /** A table that becomes a stack of cards on a narrow screen. */
  static String table(List<String> headings, List<List<String>> rows) {
    StringBuilder html = new StringBuilder("<table><thead><tr>");
    headings.forEach(heading -> html.append(element("th", heading)));
    html.append("</tr></thead><tbody>");
    for (List<String> row : rows) {
      html.append("<tr>");
      for (int i = 0; i < row.size(); i++)
        html.append(
            "<td data-label=\"%s\">%s</td>".formatted(text(headings.get(i)), text(row.get(i))));
      html.append("</tr>");
    }
    return html.append("</tbody></table>").toString();
  }

  static String number(double value) {
    return String.format(Locale.ROOT, "%.4g", value);
  }

  static String percent(double share) {
    return String.format(Locale.ROOT, "%.1f%%", 100 * share);
  }

  static String provenance(Provenance provenance) {
    StringBuilder html = new StringBuilder("<dl>");
    BiConsumer<String, String> entry =
        (term, value) -> html.append(element("dt", term)).append(element("dd", value));
    provenance
        .modelFiles()
        .forEach(
            (name, hash) ->
                entry.accept("Model", name + " (" + provenance.format() + "), SHA-256 " + hash));
    entry.accept("Samples", provenance.samples() + ", from " + provenance.data());
    provenance.dataFiles().entrySet().stream()
        .limit(MOST_FILES)
        .forEach(file -> entry.accept("Data", file.getKey() + ", SHA-256 " + file.getValue()));
    if (provenance.dataFiles().size() > MOST_FILES)
      entry.accept(
          "Data",
          "All "
              + provenance.dataFiles().size()
              + " files are listed in the JSON file beside this page.");
    if (!provenance.options().isEmpty())
      entry.accept("Options", String.join(" ", provenance.options()));
    String java = "Java " + provenance.javaVersion() + ", " + provenance.algebra();
    entry.accept("Versions", "Descrambler " + provenance.version() + ", " + java);
    return html.append("<dt>To repeat</dt><dd>")
        .append(element("code", provenance.command()))
        .append("</dd></dl>")
        .toString();
  }
}
