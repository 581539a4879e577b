package org.descrambler.internal.uses.wording;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.descrambler.Statement;
import org.descrambler.Statement.Kind;
import org.descrambler.internal.algebra.Decimals;
import org.descrambler.internal.uses.measure.Curves;
import org.descrambler.internal.uses.measure.Measurements;
import org.descrambler.internal.uses.measure.PairSwaps;
import org.descrambler.internal.uses.rule.Claim;

/** Puts each claim into a sentence. Those on the columns of a table are worded here. */
public final class Sentences {
  private static final int MOST_PARTLY = 3;

  private final Terms terms;

  public Sentences(Measurements measured) {
    terms = new Terms(measured);
  }

  /** Empty for what was not sought. */
  public Optional<Statement> of(Claim claim) {
    return claim instanceof Claim.NotSought ? Optional.empty() : Optional.of(stated(claim));
  }

  private Statement stated(Claim claim) {
    if (claim instanceof Claim.Variables c) return new FormulaSentences(terms).variables(c);
    if (claim instanceof Claim.BestColumn c)
      return new FormulaSentences(terms).bestColumn(c.formula());
    if (claim instanceof Claim.Law c)
      return new Statement(Kind.LOCUS, c.law().sentence(), c.law().values(), List.of());
    PlaceSentences places = new PlaceSentences(terms);
    if (claim instanceof Claim.ClassRests c) return places.classRests(c);
    if (claim instanceof Claim.Half c) return places.half(c.inputs());
    if (claim instanceof Claim.Bands c) return places.bands(c.bands());
    DataSentences data = new DataSentences(terms);
    if (claim instanceof Claim.Dominance c) return data.dominance(c);
    if (claim instanceof Claim.OutOfRange c) return data.outOfRange(c);
    if (claim instanceof Claim.Collinear c) return data.collinear(c);
    if (claim instanceof Claim.Rare c) return rare(c.held());
    if (claim instanceof Claim.Constant c) return data.constant(c.columns());
    if (claim instanceof Claim.FewSamples c) return data.samples(c.kept(), c.all());
    if (claim instanceof Claim.Leading c) return leading(c.columns());
    if (claim instanceof Claim.ByOutput c) return byOutput(c.columns());
    if (claim instanceof Claim.Directions c) return directions(c.directions());
    if (claim instanceof Claim.BothWays c) return bothWays(c.columns());
    if (claim instanceof Claim.Interactions c) return interactions(c.pairs());
    if (claim instanceof Claim.Categories c) return categories(c);
    return ignored((Claim.Ignored) claim);
  }

  private Statement leading(List<Integer> columns) {
    double[] importance = terms.measured.importance();
    String of =
        terms.measured.model().isOnRanks() ? " of the importance, by rank" : " of the importance";
    List<String> shares =
        columns.stream()
            .map(
                j ->
                    "%s (%s%s)"
                        .formatted(
                            terms.name(j),
                            Decimals.percent(importance[j]),
                            j.equals(columns.get(0)) ? of : ""))
            .toList();
    return new Statement(
        Kind.IMPORTANCE,
        "%s depends most on %s.".formatted(terms.opening, Terms.and(shares)),
        Map.of("share", columns.stream().mapToDouble(j -> importance[j]).sum()),
        columns);
  }

  private Statement byOutput(List<Map<Integer, Double>> outputs) {
    List<String> clauses = new ArrayList<>();
    for (int o = 0; o < outputs.size(); o++) {
      List<String> shares =
          outputs.get(o).entrySet().stream()
              .map(
                  each ->
                      "%s (%s)"
                          .formatted(terms.name(each.getKey()), Decimals.percent(each.getValue())))
              .toList();
      if (!shares.isEmpty())
        clauses.add(
            "%s %son %s"
                .formatted(
                    terms.output(o), clauses.isEmpty() ? "depends most " : "", Terms.and(shares)));
    }
    return new Statement(
        Kind.OUTPUTS,
        "Taken one by one, %s.".formatted(String.join("; ", clauses)),
        Map.of(),
        outputs.stream().flatMap(shares -> shares.keySet().stream()).distinct().toList());
  }

  private Statement directions(List<Claim.Direction> all) {
    List<Claim.Direction> steady = all.stream().filter(each -> each.rows() == 1).toList();
    List<Claim.Direction> partly =
        all.stream().filter(each -> each.rows() < 1).limit(MOST_PARTLY).toList();
    List<String> sentences = new ArrayList<>();
    Stream.of(1, -1)
        .flatMap(
            sign -> {
              List<Integer> alike =
                  steady.stream()
                      .filter(each -> each.sign() == sign)
                      .map(Claim.Direction::column)
                      .toList();
              return alike.isEmpty()
                  ? Stream.empty()
                  : Stream.of(Terms.verb(sign) + " with " + terms.list(alike));
            })
        .reduce((first, second) -> first + ", and " + second)
        .ifPresent(
            clauses ->
                sentences.add("On nearly all samples, %s %s.".formatted(terms.subject, clauses)));
    for (Claim.Direction each : partly)
      sentences.add(
          "%s %s with %s %s, and %s %s with it."
              .formatted(
                  terms.opening,
                  Terms.verb(each.sign()),
                  terms.name(each.column()),
                  extent(each.rows()),
                  each.never() ? "never" : "hardly",
                  Terms.verb(-each.sign())));
    List<Claim.Direction> stated =
        all.stream().filter(each -> steady.contains(each) || partly.contains(each)).toList();
    return new Statement(
        Kind.DIRECTION,
        String.join(" ", sentences),
        stated.stream()
            .collect(
                Collectors.toMap(each -> terms.name(each.column()), each -> (double) each.sign())),
        stated.stream().map(Claim.Direction::column).toList());
  }

  private Statement bothWays(List<Integer> columns) {
    String caution =
        terms.measured.model().isStepFunction() ? "" : ", so a mean slope says little there";
    return new Statement(
        Kind.BOTH_WAYS,
        "%s both rises and falls with %s%s.".formatted(terms.opening, terms.list(columns), caution),
        Map.of(),
        columns);
  }

  private Statement interactions(List<PairSwaps.Pair> pairs) {
    Function<PairSwaps.Pair, String> names =
        pair -> terms.list(List.of(pair.first(), pair.second()));
    String others =
        pairs.stream()
            .skip(1)
            .map(
                pair ->
                    "%s (%s%s)"
                        .formatted(names.apply(pair), Decimals.percent(pair.share()), where(pair)))
            .collect(Collectors.joining("; "));
    String of = terms.measured.model().isOnRanks() ? "the typical rows' variance" : "the variance";
    String sentence =
        "%s interact (%s of %s)%s."
            .formatted(
                names.apply(pairs.get(0)),
                Decimals.percent(pairs.get(0).share()),
                of + where(pairs.get(0)),
                others.isEmpty() ? "" : ", and so do " + others);
    return new Statement(
        Kind.INTERACTION,
        sentence,
        Map.of("share", pairs.get(0).share()),
        pairs.stream().flatMap(pair -> Stream.of(pair.first(), pair.second())).distinct().toList());
  }

  private String where(PairSwaps.Pair pair) {
    return terms.measured.model().single().isPresent()
        ? ""
        : ", most in " + terms.output(pair.output());
  }

  private Statement categories(Claim.Categories claim) {
    List<String> names = claim.curve().categories();
    String others =
        names.size() == Curves.MOST_CATEGORIES
            ? "the rest of its " + names.size() + " commonest"
            : "its other";
    String higher =
        switch (terms.measured.model().function().output().kind()) {
          case LOGIT -> "the log-odds of class %s are".formatted(terms.classes.get(1));
          case PROBABILITY -> "the probability of class %s is".formatted(terms.classes.get(1));
          case LABEL -> "the share of class %s is".formatted(terms.classes.get(1));
          case FRACTION -> "the log-odds of %s are".formatted(terms.subject);
          case VALUE, SCORE -> terms.subject + " is";
        };
    String sentence =
        "With %s set to \"%s\" in place of \"%s\", %s higher by %s %s%s."
            .formatted(
                claim.curve().name(),
                names.get(claim.highest()),
                names.get(claim.lowest()),
                higher,
                new BigDecimal(claim.difference()).round(new MathContext(3)).toPlainString(),
                terms.measured.model().isOnRanks() ? "at the median" : "on average",
                names.size() > 2 ? "; %s categories lie between".formatted(others) : "");
    return new Statement(
        Kind.CATEGORIES,
        sentence,
        Map.of("difference", claim.difference()),
        List.of(claim.column()));
  }

  private Statement ignored(Claim.Ignored claim) {
    return new Statement(
        Kind.IGNORED,
        "The model ignores %s: with %s.".formatted(terms.list(claim.columns()), held(claim)),
        Map.of("rSquared", claim.rSquared()),
        claim.columns());
  }

  private Statement rare(Claim.Ignored claim) {
    double largest =
        claim.columns().stream()
            .mapToDouble(j -> terms.measured.extremes().get(j).largest())
            .max()
            .orElseThrow();
    String sentence =
        "The model uses %s, which seldom %s, but can move %s by up to %s. With %s."
            .formatted(
                terms.list(claim.columns()),
                claim.columns().size() == 1 ? "matters" : "matter",
                terms.subject,
                Decimals.significant(largest, 3),
                held(claim));
    return new Statement(
        Kind.RARE,
        sentence,
        Map.of("largestEffect", largest, "rSquared", claim.rSquared()),
        claim.columns());
  }

  private String held(Claim.Ignored claim) {
    boolean categories =
        claim.columns().stream().anyMatch(j -> terms.table.column(j).isCategorical());
    String one = categories ? "that held at its commonest value" : "that held at its median";
    String several =
        categories
            ? "those held at their medians or commonest values"
            : "those held at their medians";
    String sameClass =
        terms.classes.isEmpty()
            ? ""
            : ", and the class of %s of the %s samples"
                .formatted(claim.sameClass(), claim.samples());
    return "%s, it keeps R² %s %s%s"
        .formatted(
            claim.columns().size() == 1 ? one : several,
            Decimals.rSquared(claim.rSquared()),
            terms.ofOutput,
            sameClass);
  }

  private static String extent(double rows) {
    if (rows == 0) return "only in steep steps";
    return "on %s of the samples".formatted(rows < 0.01 ? "under 1%" : Decimals.percent(rows));
  }
}
