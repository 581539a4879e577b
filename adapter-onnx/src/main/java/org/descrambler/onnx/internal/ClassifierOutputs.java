package org.descrambler.onnx.internal;

import static java.util.Objects.requireNonNull;

import ai.onnx.proto.OnnxMl.NodeProto;
import com.google.protobuf.ByteString;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.descrambler.onnx.internal.runtime.Protos;
import org.descrambler.spi.Answer;

/**
 * What a classifier from scikit-learn gives: scores, and the labels that it looks their winner up
 * in.
 */
final class ClassifierOutputs {
  private static final String FLAGS = "descrambler/flags/";

  private static final String TURNED = "descrambler/turned/";

  private ClassifierOutputs() {}

  /** The float outputs, and the scores that a ZipMap or a sequence wraps. */
  static List<Answer> of(GraphIndex graph, List<Answer> outputs) {

    List<Answer> answers = new ArrayList<>(outputs);
    for (NodeProto node : graph.nodes())
      if (Protos.op(node).equals("ai.onnx.ml.ZipMap") && graph.isComputable(node.getInput(0)))
        answers.add(new Answer(node.getInput(0), keys(node)));
    for (NodeProto sequence : sequences(graph)) {
      if (flags(graph, sequence).isPresent())
        answers.add(new Answer(sequence.getOutput(0), List.of()));
      sequence
          .getInputList()
          .forEach(scores -> answers.add(new Answer(scores, classes(graph, scores))));
    }
    if (answers.size() != 1 || !answers.get(0).labels().isEmpty()) return answers;
    List<String> labels =
        graph.nodes().stream()
            .filter(node -> looksUpTheWinner(graph, node))
            .findFirst()
            .map(node -> table(graph, node.getInput(0)))
            .or(() -> labelsOfTheOnlyClassifier(graph))
            .orElse(List.of());
    return List.of(new Answer(answers.get(0).name(), labels));
  }

  /** A MultiOutputClassifier gives a sequence, with the scores of each target. */
  private static List<NodeProto> sequences(GraphIndex graph) {
    return graph.nodes().stream()
        .filter(
            node ->
                Protos.op(node).equals("SequenceConstruct")
                    && graph.isOutput(node.getOutput(0))
                    && graph.isComputable(node.getOutput(0)))
        .filter(
            node ->
                node.getInputList().stream().noneMatch(scores -> classes(graph, scores).isEmpty()))
        .toList();
  }

  /**
   * Nodes that give the probability of 1 for each target side by side, for each sequence whose
   * targets are all 0 or 1.
   */
  static List<NodeProto> flags(GraphIndex graph) {
    return sequences(graph).stream().flatMap(sequence -> flags(graph, sequence).stream()).toList();
  }

  /** Nodes that turn the sign of each answer for which {@link #isBackwards} holds. */
  static List<NodeProto> turned(GraphIndex graph) {
    return graph.nodes().stream()
        .flatMap(node -> node.getOutputList().stream())
        .filter(tensor -> isBackwards(graph, tensor))
        .map(tensor -> Protos.node("Neg", TURNED + tensor, tensor).build())
        .toList();
  }

  /**
   * A support vector machine of two classes, without probabilities, gives the class that it names
   * the lower score, as libsvm does.
   */
  private static boolean isBackwards(GraphIndex graph, String tensor) {
    Integer producer = graph.producer(tensor);
    if (producer == null) return false;
    NodeProto node = graph.node(producer);
    if (Protos.op(node).matches("Identity|Cast")) return isBackwards(graph, node.getInput(0));
    return Protos.op(node).equals("ai.onnx.ml.SVMClassifier")
        && node.getOutputList().indexOf(tensor) == 1
        && keys(node).size() == 2
        && Protos.find(node, "prob_a").isEmpty()
        && Protos.find(node, "support_vectors").isPresent();
  }

  private static Optional<NodeProto> flags(GraphIndex graph, NodeProto sequence) {
    List<String> ones = new ArrayList<>();
    for (String scores : sequence.getInputList()) {
      Integer producer = graph.producer(scores);
      if (producer == null || !classes(graph, scores).equals(List.of("0", "1")))
        return Optional.empty();
      NodeProto both = graph.node(producer);
      if (!Protos.op(both).equals("Concat") || both.getInputCount() != 2) return Optional.empty();
      ones.add(both.getInput(1));
    }
    return Optional.of(
        Protos.node("Concat", FLAGS + sequence.getOutput(0), ones.toArray(String[]::new))
            .addAttribute(Protos.attribute("axis", 1))
            .build());
  }

  /** The tensor that holds an answer. */
  static String tensor(GraphIndex graph, String answer) {
    if (isBackwards(graph, answer)) return TURNED + answer;
    return sequences(graph).stream().anyMatch(sequence -> sequence.getOutput(0).equals(answer))
        ? FLAGS + answer
        : multilabel(graph, answer).orElse(answer);
  }

  /**
   * For an MLPClassifier of several yes-or-no labels, skl2onnx joins all 1 − p to all p. This finds
   * the p.
   */
  private static Optional<String> multilabel(GraphIndex graph, String scores) {
    return Optional.ofNullable(graph.producer(scores))
        .map(graph::node)
        .filter(node -> Protos.op(node).equals("Concat") && node.getInputCount() == 2)
        .map(both -> both.getInput(1))
        .filter(
            ones ->
                graph.consumers(ones).stream()
                    .map(graph::node)
                    .map(Protos::op)
                    .toList()
                    .containsAll(List.of("ai.onnx.ml.Binarizer", "Sub")));
  }

  /** The labels among which the winner of these scores is looked up. */
  private static List<String> classes(GraphIndex graph, String scores) {
    return graph.nodes().stream()
        .filter(
            node ->
                looksUpTheWinner(graph, node)
                    && graph
                        .node(requireNonNull(graph.producer(node.getInput(1))))
                        .getInput(0)
                        .equals(scores))
        .findFirst()
        .map(node -> table(graph, node.getInput(0)))
        .orElse(List.of());
  }

  /** A forest, a linear model or a support vector machine is one node, which holds its labels. */
  private static Optional<List<String>> labelsOfTheOnlyClassifier(GraphIndex graph) {
    List<NodeProto> classifiers =
        graph.nodes().stream()
            .filter(node -> Protos.op(node).matches("ai\\.onnx\\.ml\\.\\w+Classifier"))
            .toList();
    boolean last =
        classifiers.size() == 1
            && graph.nodes().stream().noneMatch(node -> Protos.op(node).matches("MatMul|Gemm"));
    return last ? Optional.of(keys(classifiers.get(0))) : Optional.empty();
  }

  private static List<String> keys(NodeProto labelled) {
    return labelled.getAttributeList().stream()
        .filter(attribute -> attribute.getName().startsWith("classlabels"))
        .flatMap(keys -> texts(keys.getStringsList(), keys.getIntsList()))
        .toList();
  }

  private static boolean looksUpTheWinner(GraphIndex graph, NodeProto node) {
    Integer producer = graph.producer(Protos.input(node, 1));
    return Protos.op(node).equals("ai.onnx.ml.ArrayFeatureExtractor")
        && producer != null
        && Protos.op(graph.node(producer)).equals("ArgMax");
  }

  private static List<String> table(GraphIndex graph, String name) {
    return graph.model().getGraph().getInitializerList().stream()
        .filter(tensor -> tensor.getName().equals(name))
        .flatMap(
            tensor ->
                texts(
                    tensor.getStringDataList(),
                    tensor.getDataType() == Protos.INT64
                        ? tensor.getInt64DataList()
                        : tensor.getInt32DataList()))
        .toList();
  }

  /** Readers trim the labels of targets too. */
  private static Stream<String> texts(List<ByteString> words, List<? extends Number> numbers) {
    return Stream.concat(
        words.stream().map(word -> word.toStringUtf8().strip()),
        numbers.stream().map(Number::toString));
  }
}
