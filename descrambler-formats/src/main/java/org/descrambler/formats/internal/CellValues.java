package org.descrambler.formats.internal;

import java.time.LocalDateTime;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.ZipFile;

/** What a workbook's cells refer to: its shared texts, and the styles that make a number a date. */
final class CellValues {
  /**
   * What a number format holds beside its codes: quoted text, escapes, padding, and colours or
   * locales.
   */
  private static final Pattern LITERALS =
      Pattern.compile("\"[^\"]*\"|[\\\\_*].|\\[(?!(?i:hh?|mm?|ss?)\\])[^\\]]*\\]");

  private static final Pattern DATE_CODES = Pattern.compile("(?i)[ydhms]");

  /** The ranges of built-in formats that are dates or times: Western, East Asian and Thai. */
  private static final int[][] DATE_FORMATS = {{14, 22}, {27, 36}, {45, 47}, {50, 58}, {71, 81}};

  private static final int DURATION_FORMAT = 46;

  private enum Meaning {
    NUMBER,
    DATE,
    DURATION
  }

  private final List<String> texts = new ArrayList<>();
  private final List<Meaning> meanings = new ArrayList<>();
  private final LocalDateTime epoch;

  CellValues(ZipFile zip, String workbook) {
    for (String name : XmlPart.related(zip, workbook, "sharedStrings").values())
      for (XmlPart part = new XmlPart(zip, name); part.find("si"); ) texts.add(part.richText("si"));
    for (String name : XmlPart.related(zip, workbook, "styles").values())
      readStyles(new XmlPart(zip, name));
    XmlPart book = new XmlPart(zip, workbook);
    boolean from1904 = book.find("workbookPr") && book.attribute("date1904").matches("1|true");
    epoch = from1904 ? DateCells.MAC : DateCells.WINDOWS;
  }

  /** Conditional formats have number formats too, outside these two lists. */
  private void readStyles(XmlPart styles) {
    Map<String, String> codes = new HashMap<>();
    while (styles.nextWithin("")) {
      if (styles.is("numFmts"))
        while (styles.nextWithin("numFmts"))
          codes.put(styles.attribute("numFmtId"), styles.attribute("formatCode"));
      if (!styles.is("cellXfs")) continue;
      while (styles.nextWithin("cellXfs"))
        if (styles.is("xf")) meanings.add(meaning(styles.attribute("numFmtId"), codes));
    }
  }

  private static Meaning meaning(String format, Map<String, String> codes) {
    String code = codes.get(format);
    if (code != null) {
      String positive = LITERALS.matcher(code).replaceAll("").split(";", -1)[0];
      if (!DATE_CODES.matcher(positive).find()) return Meaning.NUMBER;
      return positive.contains("[") ? Meaning.DURATION : Meaning.DATE;
    }
    int id = format.isEmpty() ? 0 : Integer.parseInt(format);
    if (id == DURATION_FORMAT) return Meaning.DURATION;
    return Stream.of(DATE_FORMATS).anyMatch(range -> id >= range[0] && id <= range[1])
        ? Meaning.DATE
        : Meaning.NUMBER;
  }

  String text(String index) {
    return texts.get(Integer.parseInt(index));
  }

  /** A date is a number of days, which only its style tells from any other. */
  Optional<String> date(String style, double days) {
    int index = style.isEmpty() ? 0 : Integer.parseInt(style);
    return switch (index < meanings.size() ? meanings.get(index) : Meaning.NUMBER) {
      case NUMBER -> Optional.empty();
      case DATE -> Optional.of(DateCells.serial(days, epoch));
      case DURATION -> Optional.of(DateCells.duration(days));
    };
  }
}
