package org.descrambler.internal.gather;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.descrambler.internal.axes.Pooling;
import org.descrambler.internal.axes.ResolvedReference;
import org.descrambler.internal.plan.Job;
import org.descrambler.internal.plan.Settings;
import org.descrambler.internal.plan.TapSite;
import org.descrambler.internal.statistics.Accumulator;
import org.descrambler.internal.statistics.CrossMomentAccumulator;
import org.descrambler.internal.statistics.MomentAccumulator;
import org.descrambler.internal.statistics.SignalSpool;
import org.descrambler.internal.statistics.TapMoments;
import org.descrambler.spi.Criterion;
import org.descrambler.spi.Probe;
import org.descrambler.spi.Tap;

/**
 * What to gather at one tap.
 *
 * @param signal the tap's own signal, or the layer's input in its place
 * @param spools by the name of a measure, where to keep its rows as well
 */
record TapStatisticsSpec(
    Tap tap, int width, Probe signal, List<Measure> measures, Map<String, SignalSpool> spools) {
  /** Which rows of a batch a statistic takes. */
  enum Part {
    FIRST_HALF,
    SECOND_HALF,
    ALL
  }

  /** One named statistic: its rows, and how each worker sums them. */
  record Measure(String name, Probe probe, Part part, Supplier<Accumulator> accumulator) {
    /** The cross-moment of the same rows. */
    Measure crossedWith(ResolvedReference reference, Pooling pooling, int width) {
      return new Measure(
          reference.with(name),
          probe,
          part,
          () -> new CrossMomentAccumulator(reference.kind(), pooling, width));
    }
  }

  static TapStatisticsSpec of(TapSite site, Job job, List<ResolvedReference> references) {
    Settings settings = job.settings();
    boolean streamed = settings.criterion.needs() == Criterion.Needs.SIGNALS;
    boolean ofInput = site.gathersInput() && !streamed;
    Probe signal = site.probe(ofInput);
    int width = ofInput ? site.layer().inputs() : site.width();
    Supplier<Accumulator> moments = () -> new MomentAccumulator(width);
    List<Measure> measures = new ArrayList<>();
    measures.add(new Measure(TapMoments.FIRST, signal, Part.FIRST_HALF, moments));
    measures.add(new Measure(TapMoments.SECOND, signal, Part.SECOND_HALF, moments));
    if (settings.control && !ofInput) {
      Probe control =
          new Probe(signal.layer(), signal.point(), TapMoments.shuffled(site.layer().weights()));
      measures.add(new Measure(TapMoments.CONTROL, control, Part.ALL, moments));
    }
    Map<String, SignalSpool> spools = new HashMap<>();
    if (streamed) measures.forEach(measure -> spools.put(measure.name(), new SignalSpool(width)));
    List<Measure> own = List.copyOf(measures);
    for (ResolvedReference reference : references) {
      Pooling pooling = Pooling.of(reference.axis(), site.width());
      own.forEach(measure -> measures.add(measure.crossedWith(reference, pooling, width)));
    }
    if (!references.isEmpty() && !site.readsTheInput(job.network()))
      measures.addAll(oppositeSide(site, ofInput, references));
    return new TapStatisticsSpec(site.tap(), width, signal, measures, spools);
  }

  /**
   * What matching the other side of the weights takes. The tap's own statistics serve if they are
   * of the input.
   */
  private static List<Measure> oppositeSide(
      TapSite site, boolean ofInput, List<ResolvedReference> references) {
    int width = site.columns();
    if (ofInput || !site.hasOppositeSideToMatch()) return List.of();
    Measure opposite =
        new Measure(
            TapMoments.OPPOSITE,
            site.oppositeSide().get(),
            Part.ALL,
            () -> new MomentAccumulator(width));
    Stream<Measure> crossed =
        references.stream()
            .map(
                reference ->
                    opposite.crossedWith(reference, Pooling.of(reference.axis(), width), width));
    return Stream.concat(site.hasWideOppositeSide() ? Stream.of() : Stream.of(opposite), crossed)
        .toList();
  }

  boolean ofInput() {
    return signal.point() == Probe.Point.INPUT;
  }
}
