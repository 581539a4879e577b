package org.descrambler.cli;

import java.io.InputStream;
import java.io.PrintWriter;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.descrambler.internal.text.Glossary;
import org.descrambler.spi.Monitor;

/** The three streams: results go to stdout; progress, notes and errors to stderr. */
final class Terminal implements Monitor {
  private static final long REDRAW_NANOS = 100_000_000;
  private static final int BAR = 24;
  private static final int STAGE = 40;

  private final InputStream in;
  private final PrintWriter out;
  private final PrintWriter err;
  private final boolean interactive;
  private final Set<String> said = new LinkedHashSet<>();
  private final StringBuilder printed = new StringBuilder();
  private final TimeEstimator estimator = new TimeEstimator();
  private String stage = "";
  private long drawnAt;
  private int drawn;
  private boolean showsFindings;
  private boolean brief;

  Terminal(InputStream in, PrintWriter out, PrintWriter err, boolean interactive) {
    this.in = in;
    this.out = out;
    this.err = err;
    this.interactive = interactive;
  }

  /** Java cannot tell whether stderr is a terminal, so the launchers say. */
  static boolean isInteractive() {
    return Boolean.getBoolean("descrambler.terminal");
  }

  InputStream in() {
    return in;
  }

  PrintWriter out() {
    return out;
  }

  PrintWriter err() {
    return err;
  }

  synchronized void print(String line) {
    finish();
    out.println(line);
    printed.append(line).append('\n');
  }

  /** Says what the terms in the results and notes so far mean. */
  synchronized void explainTerms() {
    List<Glossary.Term> terms = Glossary.usedIn(printed + String.join("\n", said));
    if (brief || terms.isEmpty()) return;
    print("Terms:");
    terms.forEach(term -> print("  " + term.name() + ": " + term.meaning()));
  }

  synchronized void error(String message) {
    finish();
    err.println("error: " + printable(message));
  }

  /** From now on, findings are printed as they come. */
  synchronized void showFindings() {
    showsFindings = true;
  }

  @Override
  public synchronized void finding(String sentence) {
    if (showsFindings) print(printable(sentence));
  }

  /** From now on, details and the meanings of terms are left out. */
  synchronized void beBrief() {
    brief = true;
  }

  synchronized boolean isBrief() {
    return brief;
  }

  @Override
  public synchronized void detail(String sentence) {
    if (!brief) finding(sentence);
  }

  @Override
  public synchronized void note(String message) {
    finish();
    if (said.add(message)) err.println("note: " + printable(message));
  }

  @Override
  public synchronized void progress(String now, long done, long total) {
    if (!interactive) return;
    String left = estimator.timeLeft(now, done, total, System.nanoTime());
    if (now.equals(stage) && System.nanoTime() - drawnAt < REDRAW_NANOS) return;
    stage = now;
    drawnAt = System.nanoTime();
    String line = printable(now.substring(0, Math.min(STAGE, now.length())));
    if (total > 0) {
      int filled = (int) Math.min(BAR, BAR * done / total);
      line +=
          " ["
              + "#".repeat(filled)
              + "-".repeat(BAR - filled)
              + "] "
              + 100 * done / total
              + "%"
              + left;
    } else if (done > 0) {
      line += " " + done;
    }
    err.print("\r" + line + " ".repeat(Math.max(0, drawn - line.length())));
    err.flush();
    drawn = line.length();
  }

  /** Wipes the progress bar. */
  synchronized void finish() {
    if (drawn > 0) err.print("\r" + " ".repeat(drawn) + "\r");
    drawn = 0;
    err.flush();
    out.flush();
  }

  /** Prints rows in aligned columns. */
  void table(List<List<String>> rows) {
    int[] widths =
        IntStream.range(0, rows.get(0).size())
            .map(j -> rows.stream().mapToInt(row -> row.get(j).length()).max().orElse(0))
            .toArray();
    for (List<String> row : rows) {
      print(
          IntStream.range(0, row.size())
              .mapToObj(
                  j -> printable(row.get(j)) + " ".repeat(widths[j] - row.get(j).length() + 2))
              .collect(Collectors.joining())
              .stripTrailing());
    }
  }

  /** Names come from files, and must not steer the terminal. */
  static String printable(String text) {
    return text.replaceAll("\\p{Cntrl}", "?");
  }

  static String number(double value) {
    return String.format(Locale.ROOT, "%.6g", value);
  }
}
