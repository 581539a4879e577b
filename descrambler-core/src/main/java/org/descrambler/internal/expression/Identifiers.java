package org.descrambler.internal.expression;

import java.text.Normalizer;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;

/** Turns names into distinct identifiers. A name that is one already keeps its spelling. */
public final class Identifiers {
  private static final Set<String> FUNCTIONS =
      words("pi sqrt exp log sin cos tan tanh asin acos atan abs min max");
  private static final Set<String> PYTHON =
      words(
          "False None True and as assert async await break class continue def del elif else except finally for from global if import in is lambda nonlocal not or pass raise return try while with yield __debug__");

  /**
   * The keywords of both, and the names in math.h that would clash with a function or a parameter.
   */
  private static final Set<String> JAVA_AND_C =
      words(
          "_ abstract alignas alignof asm assert auto bool boolean break byte case catch char class const constexpr continue default do double else enum extends extern false final finally float for goto if implements import inline instanceof int interface long native new null nullptr package private protected public register restrict return short signed sizeof static strictfp struct super switch synchronized this throw throws transient true try typedef typeof union unsigned void volatile while yield Math main linux unix pow fabs fmax NAN INFINITY HUGE_VAL M_E M_PI");

  private Identifiers() {}

  private static Set<String> words(String text) {
    return Set.of(text.split(" "));
  }

  /** Python reads letters of any script, in their compatibility form. */
  public static List<String> forPython(List<String> names) {
    return distinct(
        names,
        name -> spelled(Normalizer.normalize(name, Normalizer.Form.NFKC), "\\p{L}\\p{Nd}", PYTHON));
  }

  /** Only ASCII, with Greek letters spelled out and accents dropped. */
  public static List<String> forJavaAndC(List<String> names) {
    return distinct(
        names,
        name -> {
          String plain =
              Normalizer.normalize(name, Normalizer.Form.NFKD)
                  .replaceAll("\\p{M}", "")
                  .codePoints()
                  .mapToObj(c -> Greek.name(c).orElse(Character.toString(c)))
                  .collect(Collectors.joining());
          return spelled(plain, "A-Za-z0-9", JAVA_AND_C);
        });
  }

  private static String spelled(String name, String letters, Set<String> reserved) {
    String other = "[^_" + letters + "]+";
    String word = name.replaceAll("^" + other + "|" + other + "$", "").replaceAll(other, "_");
    if (word.isEmpty() || Character.isDigit(word.codePointAt(0))) return "x" + word;
    return reserved.contains(word) || FUNCTIONS.contains(word) ? word + "_" : word;
  }

  private static List<String> distinct(List<String> names, UnaryOperator<String> spelling) {
    Set<String> unchanged =
        names.stream()
            .filter(name -> spelling.apply(name).equals(name))
            .collect(Collectors.toSet());
    Set<String> taken = new LinkedHashSet<>();
    for (String name : names) {
      String wanted = spelling.apply(name);
      String own = wanted;
      for (int number = 2;
          taken.contains(own) || (unchanged.contains(own) && !own.equals(name));
          number++) own = wanted + "_" + number;
      taken.add(own);
    }
    return List.copyOf(taken);
  }
}
