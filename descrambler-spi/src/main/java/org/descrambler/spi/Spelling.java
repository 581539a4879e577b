package org.descrambler.spi;

import java.util.stream.Stream;

/** Words that differ between the command line and Java, such as a flag and its method. */
public record Spelling(String commandLine, String java) {
  /**
   * Fills a format string once for each. An argument that is a spelling gives its own words to
   * either.
   */
  @SuppressWarnings(
      "AnnotateFormatMethod") // The annotation would be a dependency of every plug-in.
  public static Spelling of(String template, Object... arguments) {
    Object[] inJava =
        Stream.of(arguments).map(each -> each instanceof Spelling own ? own.java : each).toArray();
    return new Spelling(template.formatted(arguments), template.formatted(inJava));
  }

  /** The command line's words. */
  @Override
  public String toString() {
    return commandLine;
  }
}
