package org.descrambler.onnx.internal;

import ai.onnx.proto.OnnxMl.NodeProto;
import com.google.protobuf.ByteString;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.descrambler.onnx.internal.runtime.Protos;
import org.descrambler.spi.Answer;

/**
 * What a classifier from scikit-learn gives: scores, and the labels that it looks their winner up
 * in.
 */
final class ClassifierOutputs {
  private ClassifierOutputs() {}

  /** The float outputs, and the scores that a ZipMap wraps into dictionaries. */
  static List<Answer> of(GraphIndex graph, List<Answer> outputs) {

    List<Answer> answers = new ArrayList<>(outputs);
    for (NodeProto node : graph.nodes())
      if (Protos.op(node).equals("ai.onnx.ml.ZipMap") && graph.isComputable(node.getInput(0)))
        answers.add(new Answer(node.getInput(0), keys(node)));
    if (answers.size() != 1 || !answers.get(0).labels().isEmpty()) return answers;
    List<String> labels =
        graph.nodes().stream()
            .filter(node -> looksUpTheWinner(graph, node))
            .findFirst()
            .map(node -> table(graph, node.getInput(0)))
            .orElse(List.of());
    return List.of(new Answer(answers.get(0).name(), labels));
  }

  private static List<String> keys(NodeProto zipMap) {
    return zipMap.getAttributeList().stream()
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

  private static Stream<String> texts(List<ByteString> words, List<? extends Number> numbers) {
    return Stream.concat(
        words.stream().map(ByteString::toStringUtf8), numbers.stream().map(Number::toString));
  }
}
