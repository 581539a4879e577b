package org.descrambler.report.internal;

import java.util.regex.Pattern;

/**
 * Keeps a name in a right-to-left script from taking the signs and numbers after it along, which
 * would show a formula's terms with each other's signs.
 */
final class BidiText {
  /** The blocks of Hebrew, Arabic and their neighbours, and their presentation forms. */
  private static final String LETTER = "[\\x{590}-\\x{8ff}\\x{fb1d}-\\x{fdff}\\x{fe70}-\\x{fefc}]";

  private static final Pattern END_OF_NAME =
      Pattern.compile(LETTER + "(?![ _\\x{200c}\\x{200d}]{0,3}" + LETTER + ")");

  /** Controls that would set the direction of all that follows them. */
  private static final Pattern OVERRIDE =
      Pattern.compile("[\\x{200f}\\x{202a}-\\x{202e}\\x{2066}-\\x{2069}]");

  private static final String LEFT_TO_RIGHT_MARK = Character.toString(0x200e);

  private BidiText() {}

  /** With an invisible mark after each such name. */
  static String leftToRight(String text) {
    if (text.chars().allMatch(letter -> letter < 0x590 || (letter > 0x2069 && letter < 0xfb1d)))
      return text;
    return END_OF_NAME
        .matcher(OVERRIDE.matcher(text).replaceAll(""))
        .replaceAll("$0" + LEFT_TO_RIGHT_MARK);
  }
}
