package org.descrambler.dl4j;

import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.deeplearning4j.earlystopping.EarlyStoppingResult;
import org.deeplearning4j.nn.api.Model;
import org.descrambler.Descrambler;
import org.descrambler.Export;
import org.descrambler.Result;
import org.descrambler.dl4j.internal.Dl4jNetwork;
import org.descrambler.spi.InputException;
import org.descrambler.spi.SampleSource;
import org.jspecify.annotations.Nullable;
import org.nd4j.linalg.dataset.api.preprocessor.Normalizer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A descrambling step for a training pipeline: after fit(), on early stopping's best model, or as a
 * listener. Unless it is {@link #strict()}, a failure is logged, or printed to standard error if
 * nothing logs it, and training goes on. Immutable.
 */
public final class DescramblingHook {
  private static final Logger LOG = LoggerFactory.getLogger(DescramblingHook.class);

  private static final String FAILED = "Descrambling failed; training is not affected";

  private final SampleSource samples;
  private final UnaryOperator<Descrambler> choices;
  private final @Nullable Path directory;
  private final @Nullable Normalizer<?> normalizer;
  private final boolean strict;
  private final List<String> forbidden;

  private DescramblingHook(
      SampleSource samples,
      UnaryOperator<Descrambler> choices,
      @Nullable Path directory,
      @Nullable Normalizer<?> normalizer,
      boolean strict,
      List<String> forbidden) {
    this.samples = samples;
    this.choices = choices;
    this.directory = directory;
    this.normalizer = normalizer;
    this.strict = strict;
    this.forbidden = forbidden;
  }

  /** A hook that reads these samples at each run. An iterator's normalizer goes into the export. */
  public static DescramblingHook on(SampleSource samples) {
    return new DescramblingHook(samples, UnaryOperator.identity(), null, null, false, List.of());
  }

  /** Sets layers, criterion and so on: {@code choices(d -> d.layer("fc1"))}. */
  public DescramblingHook choices(UnaryOperator<Descrambler> chosen) {
    return new DescramblingHook(samples, chosen, directory, normalizer, strict, forbidden);
  }

  /** Saves each run's model and report there, in place of the one before. */
  public DescramblingHook saveTo(Path folder) {
    return new DescramblingHook(samples, choices, folder, normalizer, strict, forbidden);
  }

  /** A normalizer to apply to raw samples, and to save in the export. */
  public DescramblingHook normalizer(Normalizer<?> fitted) {
    return new DescramblingHook(samples, choices, directory, fitted, strict, forbidden);
  }

  /** Throws failures instead of logging them. */
  public DescramblingHook strict() {
    return new DescramblingHook(samples, choices, directory, normalizer, true, forbidden);
  }

  /**
   * Makes each run throw unless the network is shown to ignore this column, as {@link
   * Result#requireIgnored} does. The hook is then {@link #strict()}, so that a failure cannot pass.
   */
  public DescramblingHook requireIgnored(String column) {
    return new DescramblingHook(
        samples,
        choices,
        directory,
        normalizer,
        true,
        Stream.concat(forbidden.stream(), Stream.of(column)).toList());
  }

  /** Descrambles the network as it is now; empty after a logged failure. */
  public Optional<Result> run(Model network) {
    return run(() -> network, UnaryOperator.identity());
  }

  /** Descrambles the best model that early stopping kept. */
  public Optional<Result> run(EarlyStoppingResult<?> stopped) {
    return run(
        () -> {
          if (stopped.getBestModel() == null)
            throw new InputException(
                "Early stopping kept no model: %s. Let it finish one epoch.",
                stopped.getTerminationDetails());
          return stopped.getBestModel();
        },
        UnaryOperator.identity());
  }

  /** A listener that runs this hook after every so many epochs. */
  public DescramblingListener every(int epochs) {
    return new DescramblingListener(this, checked(epochs), true);
  }

  /** A listener that runs this hook once, after the last of so many epochs. */
  public DescramblingListener afterEpoch(int last) {
    return new DescramblingListener(this, checked(last), false);
  }

  Optional<Result> run(Supplier<Model> network, UnaryOperator<Result> finish) {
    try {
      Descrambler snapshot = Descrambler.of(Dl4jNetwork.snapshot(network.get(), normalizer));
      Descrambler chosen = choices.apply(snapshot);
      Result result = finish.apply((forbidden.isEmpty() ? chosen : chosen.uses(true)).run(samples));
      result.describeTask().ifPresent(score -> LOG.info("{}", score));
      result.uses().ifPresent(uses -> LOG.info("{}", uses));
      result.undescrambled().ifPresent(why -> LOG.info("{}", why));
      result.notes().forEach(note -> LOG.info("{}", note));
      if (directory != null) {
        Export export = result.save(directory);
        export.notes().stream()
            .filter(note -> !result.exportNotes().contains(note))
            .forEach(note -> LOG.info("{}", note));
        result.reduced().ifPresent(reduced -> LOG.info("{}", reduced));
        if (export.hasModel()) LOG.info("Descrambled into {}: {}", directory, export.equivalence());
      }
      forbidden.forEach(result::requireIgnored);
      return Optional.of(result);
    } catch (RuntimeException | LinkageError | OutOfMemoryError e) {
      if (strict) throw e;
      LOG.error(FAILED, e);
      ifUnlogged(FAILED + ": " + Objects.requireNonNullElse(e.getMessage(), e.toString()));
      return Optional.empty();
    }
  }

  static void warn(String message) {
    LOG.warn("{}", message);
    ifUnlogged(message);
  }

  /** Without a binding, SLF4J drops everything. */
  private static void ifUnlogged(String message) {
    if (!LOG.isErrorEnabled()) System.err.println("Descrambler: " + message);
  }

  private static int checked(int epochs) {
    if (epochs < 1)
      throw new InputException(
          "The number of epochs cannot be %s. Give a number from 1 up.", epochs);
    return epochs;
  }
}
