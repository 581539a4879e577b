package org.descrambler.spi;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** A model as an adapter holds it. It owns no native resources: its propagators do. */
public interface Network {
  /** The reader that loads what {@link #writer()} writes. */
  ModelReader reader();

  /** The files that it was read from, the main one first; none for a model in memory. */
  List<Path> files();

  /** The ending of an export's file name, without the first dot. */
  String extension();

  List<Input> inputs();

  /** The dense layers, in the order of {@link DenseLayer#numbered}. */
  List<DenseLayer> layers();

  /**
   * The other layers with weights, which are never tapped: the kind of each, such as Conv, by its
   * name.
   */
  default Map<String, String> otherLayers() {
    return Map.of();
  }

  /**
   * A propagator that returns a rows x width tensor for each probe. Leading axes count as rows;
   * padding and masked steps are left out.
   *
   * @param threads how many threads it may use
   */
  ActivationPropagator signals(List<Probe> probes, int threads);

  /** The tensors that show whether two models are equivalent. They must depend on every edit. */
  List<Output> outputs();

  /** A propagator that returns the tensors of {@link #outputs()}, in that order. */
  ActivationPropagator evaluator();

  /** What neurons can be matched to. Default: the outputs that stand in for nothing. */
  default List<Answer> answers() {
    return outputs().stream()
        .filter(output -> output.standsInFor() == null)
        .map(output -> new Answer(output.name(), List.of()))
        .toList();
  }

  /** The outputs of integers or booleans, which can be scored and explained too. */
  default List<Answer> integerAnswers() {
    return List.of();
  }

  /**
   * A propagator that returns the probes' tensors, and then the named one of {@link #answers()} or
   * {@link #integerAnswers()}, as real numbers. That has the samples along its first axis if the
   * model has, and any time steps before its values. The default runs the model twice.
   */
  default ActivationPropagator signals(List<Probe> probes, String answer, int threads) {
    int index = outputs().indexOf(new Output(answer, null));
    ActivationPropagator signals = probes.isEmpty() ? batch -> List.of() : signals(probes, threads);
    return both(signals, evaluator(), outputs -> List.of(outputs.get(index)));
  }

  /**
   * Trials of some layers, with the answers laid out as {@link #signals(List, String, int)} has
   * them; empty if the adapter cannot run any.
   */
  default Optional<Trials> trials(List<String> layers, List<Batch> batches, int threads) {
    return Optional.empty();
  }

  /**
   * The same with one tensor for each batch in place of the answers: Wx + b of the dense layer that
   * is read.
   */
  default Optional<Trials> trials(
      List<String> layers, String read, List<Batch> batches, int threads) {
    return Optional.empty();
  }

  /**
   * If the model first scales and shifts each of its input values, a propagator that returns each
   * input after that.
   */
  default Optional<ActivationPropagator> normaliser() {
    return Optional.empty();
  }

  /**
   * If the model masks steps by itself, a propagator that returns each of its masks: samples x
   * steps, with 0 for padding.
   */
  default Optional<ActivationPropagator> masks() {
    return Optional.empty();
  }

  /** The names of those {@link #outputs()} whose last step saturates, as a sigmoid does. */
  default List<String> saturatingOutputs() {
    return List.of();
  }

  /**
   * A propagator that returns the tensors of {@link #outputs()}, and then one for each of {@link
   * #saturatingOutputs()}: what its last step reads, or for a softmax the output's logarithm.
   */
  default ActivationPropagator unsaturatedEvaluator() {
    return evaluator();
  }

  /**
   * A propagator that returns the probes' tensors, and then those of {@link
   * #unsaturatedEvaluator()}. The default runs the model twice.
   */
  default ActivationPropagator unsaturatedEvaluator(List<Probe> probes, int threads) {
    return probes.isEmpty()
        ? unsaturatedEvaluator()
        : both(signals(probes, threads), unsaturatedEvaluator(), UnaryOperator.identity());
  }

  /** Returns all that the first gives, and then a part of what the second does. */
  private static ActivationPropagator both(
      ActivationPropagator first, ActivationPropagator second, UnaryOperator<List<Tensor>> part) {
    return new ActivationPropagator() {
      @Override
      public List<Tensor> run(Batch batch) {
        return Stream.concat(first.run(batch).stream(), part.apply(second.run(batch)).stream())
            .toList();
      }

      @Override
      public void close() {
        try (first) {
          second.close();
        }
      }
    };
  }

  /** This model with a normalizer that was saved in a file of its own. */
  default Network withNormalizer(Path file) {
    throw new InputException(
        "Only DL4J models take a separate normalizer, and this one is %s. Leave out %s, and scale the data as in training.",
        reader().format(), new Spelling("--normalizer", "normalizer(…)"));
  }

  /**
   * This model with what the samples do to their values on the way in, if its export can keep that.
   */
  default Network withStepsOf(SampleSource samples) {
    return this;
  }

  /** Where the adapter reads or runs the model otherwise than its user may expect. */
  default List<String> notes() {
    return List.of();
  }

  ModelWriter writer();

  /**
   * A writer for other kinds of export. The default serves those that need nothing new of it.
   *
   * @throws InputException if this model cannot be written so. That is asked before any data is
   *     read.
   */
  default ModelWriter writer(ExportOptions options) {
    if (options.kind() != ExportOptions.Kind.REDUCED && !options.preserveNames()) return writer();
    throw new InputException(
        "The adapter for %s writes only the plain export. Leave out %s.",
        reader().format(),
        new Spelling(
            "--keep, --expose and --preserve-names", "keep(…), expose(…) and preserveNames(…)"));
  }

  /** Whether several propagators may run at once, each on a thread of its own. */
  default boolean concurrent() {
    return false;
  }
}
