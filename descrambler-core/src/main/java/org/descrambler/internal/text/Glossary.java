package org.descrambler.internal.text;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;

/** Explains the terms that a page or a terminal has used. They are listed in glossary.tsv. */
public final class Glossary {
  /** A term, the words that show that it was used, and what it means. */
  public record Term(String name, Pattern use, String meaning) {}

  private static final List<Term> TERMS = read();

  private Glossary() {}

  private static List<Term> read() {
    try (InputStream in = requireNonNull(Glossary.class.getResourceAsStream("glossary.tsv"))) {
      return new String(in.readAllBytes(), StandardCharsets.UTF_8)
          .lines()
          .map(line -> line.split("\t", -1))
          .map(cells -> new Term(cells[0], Pattern.compile(cells[1]), cells[2]))
          .toList();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** The terms in a text, and those in their own explanations. */
  public static List<Term> usedIn(String text) {
    String lower = text.toLowerCase(Locale.ROOT);
    Set<Term> used = new HashSet<>();
    Deque<String> waiting = new ArrayDeque<>(List.of(lower));
    while (!waiting.isEmpty()) {
      String words = waiting.pop();
      for (Term term : TERMS)
        if (!used.contains(term) && term.use().matcher(words).find()) {
          used.add(term);
          waiting.add(term.meaning().toLowerCase(Locale.ROOT));
        }
    }
    return TERMS.stream().filter(used::contains).toList();
  }
}
