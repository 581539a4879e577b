package org.descrambler.spi;

import java.util.Locale;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Puts the methods of the API in place of the command line's flags. */
final class JavaSpelling {
  private static final Pattern FLAG =
      Pattern.compile(
          "(?<= )--([a-z]+(?:-[a-z]+)*)(?: (cayley|auto|rotation|permutation|pre|post)\\b| ([a-z]+)=([\\w|]+)| ([,.]) )?");

  private static final Pattern COLUMN =
      Pattern.compile("--(drop-columns|target) (\\S+?)(?=[;,]|\\.(?: |$))");

  private static final Map<String, String> PHRASES =
      Map.of(
          "DESCRAMBLE_JAVA_OPTS=",
          "the JVM option ",
          "with DESCRAMBLE_CLASSPATH",
          "to the class path",
          "--data NAME=FILE",
          "SampleFiles.and(input, file)",
          "--data with --target",
          "samples with targets",
          "after --data",
          "to run(samples)",
          "`descramble moments --criterion match",
          "`Criteria.match() and",
          "--report page",
          "report(ReportLevel.PAGE)",
          "--pixels 0:1",
          "SampleFiles.pixels(0, 1)",
          "--columns 1-",
          "SampleFiles.columns(\"1-\")");

  private static final Map<String, String> CALLS =
      Map.ofEntries(
          Map.entry("data", "run(samples)"),
          Map.entry("architecture", "Descrambler.open's second argument"),
          Map.entry("normalizer", "normalizer(…)"),
          Map.entry("layer", "layer(…)"),
          Map.entry("input-axis", "inputAxis(…)"),
          Map.entry("output-axis", "outputAxis(…)"),
          Map.entry("target", "SampleFiles.targets(…)"),
          Map.entry("variable", "SampleFiles.variable(…)"),
          Map.entry("columns", "SampleFiles.columns(…)"),
          Map.entry("drop-columns", "SampleFiles.dropColumns(…)"),
          Map.entry("transpose", "SampleFiles.transposed(true)"),
          Map.entry("no-transpose", "SampleFiles.transposed(false)"),
          Map.entry("header", "SampleFiles.header(true)"),
          Map.entry("no-header", "SampleFiles.header(false)"),
          Map.entry("subfolders", "SampleFiles.subfolders(true)"),
          Map.entry("no-subfolders", "SampleFiles.subfolders(false)"),
          Map.entry("decimal", "SampleFiles.decimal(…)"));

  private static final Map<String, String> ENUMS =
      Map.of("solver", "Solver", "group", "Group", "tap", "Side");

  private JavaSpelling() {}

  static String of(String message) {
    String spelt = message;
    for (Map.Entry<String, String> phrase : PHRASES.entrySet())
      spelt = spelt.replace(phrase.getKey(), phrase.getValue());
    spelt =
        COLUMN
            .matcher(spelt)
            .replaceAll(
                flag ->
                    Matcher.quoteReplacement(
                        CALLS
                            .getOrDefault(flag.group(1), "")
                            .replace("…", '"' + flag.group(2) + '"')));
    return FLAG.matcher(spelt).replaceAll(flag -> Matcher.quoteReplacement(call(flag)));
  }

  private static String call(MatchResult flag) {
    String name = flag.group(1);
    if (ENUMS.containsKey(name) && flag.group(2) != null)
      return "%s(%s.%s)".formatted(name, ENUMS.get(name), flag.group(2).toUpperCase(Locale.ROOT));
    if (name.equals("option") && flag.group(3) != null)
      return "Criterion.with(\"%s\", \"%s\")".formatted(flag.group(3), flag.group(4));
    if (name.equals("decimal") && flag.group(5) != null)
      return "SampleFiles.decimal('%s') ".formatted(flag.group(5));
    return CALLS.getOrDefault(name, "--" + name) + flag.group().substring(2 + name.length());
  }
}
