package org.descrambler.onnx.internal.runtime;

import ai.onnx.proto.OnnxMl.GraphProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import ai.onnx.proto.OnnxMl.TensorShapeProto;
import ai.onnx.proto.OnnxMl.TypeProto;
import ai.onnx.proto.OnnxMl.ValueInfoProto;
import com.google.protobuf.ByteString;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.Input;
import org.descrambler.spi.Tensor;
import org.jspecify.annotations.Nullable;

/**
 * How a graph takes samples.
 *
 * @param batch how many samples it takes at a time; 0 if any number will do
 * @param axes where each input has its batch; none if each sample is a whole input, fed by itself
 * @param texts the inputs of text. They are fed as integers, which pick among the words that the
 *     graph knows.
 */
public record InputLayout(
    List<Input> inputs,
    int batch,
    List<Integer> axes,
    Set<String> texts,
    @Nullable String obstacle) {
  private static final Set<Integer> REAL =
      Set.of(Protos.FLOAT, TensorProto.DataType.FLOAT16_VALUE, TensorProto.DataType.BFLOAT16_VALUE);
  private static final int TEXT = TensorProto.DataType.STRING_VALUE;
  private static final String UNKNOWN = "descrambler/unknown";
  private static final Pattern BATCH_NAME = Pattern.compile("(?i).*batch.*");
  private static final Pattern SHORT_BATCH_NAME = Pattern.compile("(?i)n|b");

  public static InputLayout of(GraphProto graph) {
    // Below IR 4, and optionally above it, initializers are listed as inputs too.
    Set<String> constant =
        graph.getInitializerList().stream().map(TensorProto::getName).collect(Collectors.toSet());
    List<ValueInfoProto> fed =
        graph.getInputList().stream().filter(input -> !constant.contains(input.getName())).toList();
    Map<String, Integer> ranks = new HashMap<>();
    fed.forEach(input -> ranks.put(input.getName(), shape(input).length));
    Map<String, Integer> recurrent = BatchAxes.ofRecurrent(graph, ranks);
    List<Integer> axes =
        fed.stream()
            .map(input -> recurrent.getOrDefault(input.getName(), namedAxis(input)))
            .toList();
    Set<Long> baked =
        IntStream.range(0, fed.size())
            .filter(i -> axes.get(i) >= 0)
            .mapToObj(i -> shape(fed.get(i))[axes.get(i)])
            .filter(length -> length > 0)
            .collect(Collectors.toSet());
    boolean batched = baked.size() <= 1 && !axes.contains(-1);
    List<Input> plain =
        IntStream.range(0, fed.size())
            .mapToObj(i -> input(fed.get(i), batched ? axes.get(i) : -1))
            .toList();
    // Alone, a sample is sure to be found again in any tensor.
    boolean alone =
        !batched
            || (baked.isEmpty()
                && (axes.stream().anyMatch(axis -> axis > 0)
                    || BatchAxes.bakesInOne(graph, ranks.keySet())));
    Set<String> texts =
        fed.stream()
            .filter(input -> type(input) == TEXT)
            .map(ValueInfoProto::getName)
            .collect(Collectors.toSet());
    ColumnTrace trace =
        new ColumnTrace(
            graph, batched && axes.stream().allMatch(axis -> axis == 0) ? plain : List.of(), texts);
    List<Input> inputs =
        plain.stream()
            .map(
                input ->
                    new Input(
                        input.name(),
                        input.type(),
                        input.shape(),
                        input.typicalShape(),
                        input.name(),
                        trace.columns(input.name())))
            .toList();
    return new InputLayout(
        inputs,
        alone ? 1 : Math.toIntExact(baked.stream().findFirst().orElse(0L)),
        batched ? axes : List.of(),
        texts,
        obstacle(fed));
  }

  public List<String> names() {
    return inputs.stream().map(Input::name).toList();
  }

  private static @Nullable String obstacle(List<ValueInfoProto> fed) {
    if (fed.isEmpty()) return "the model has no input; export it with one";
    return fed.stream()
        .filter(input -> !input.getType().hasTensorType())
        .findFirst()
        .map(
            input ->
                "the model's input \""
                    + input.getName()
                    + "\" is not a tensor; export the part of the model that takes numbers")
        .orElse(null);
  }

  private static Input input(ValueInfoProto declared, int batchAxis) {
    long[] shape = shape(declared);
    ElementType narrow = REAL.contains(type(declared)) ? ElementType.FLOAT32 : ElementType.INT64;
    return Input.of(
        declared.getName(),
        type(declared) == Protos.DOUBLE ? ElementType.FLOAT64 : narrow,
        IntStream.range(0, shape.length)
            .filter(axis -> axis != batchAxis)
            .mapToLong(axis -> shape[axis])
            .toArray());
  }

  /** The axis whose name says that it is the batch, or else the first; -1 if there is none. */
  private static int namedAxis(ValueInfoProto input) {
    long[] shape = shape(input);
    if (shape.length == 0 || (shape.length == 1 && shape[0] > 1)) return -1;
    List<String> names =
        input.getType().getTensorType().getShape().getDimList().stream()
            .map(TensorShapeProto.Dimension::getDimParam)
            .toList();
    for (int axis = 0; axis < names.size(); axis++)
      if (BATCH_NAME.matcher(names.get(axis)).matches()) return axis;
    // A later "n" may be a batch or a length, so then each sample is a whole input.
    return shape[0] == Input.FREE || names.stream().noneMatch(SHORT_BATCH_NAME.asMatchPredicate())
        ? 0
        : -1;
  }

  private static int type(ValueInfoProto input) {
    return input.getType().getTensorType().getElemType();
  }

  private static long[] shape(ValueInfoProto input) {
    TypeProto.Tensor type = input.getType().getTensorType();
    if (!type.hasShape()) return new long[] {Input.FREE, Input.FREE};
    return type.getShape().getDimList().stream()
        .mapToLong(axis -> axis.getDimValue() > 0 ? axis.getDimValue() : Input.FREE)
        .toArray();
  }

  /** One input's samples, which lie along the first axis, as the graph takes them. */
  Tensor arranged(int input, Tensor samples) {
    long[] shape = samples.shape();
    if (axes.isEmpty()) return samples.reshape(Arrays.copyOfRange(shape, 1, shape.length));
    int axis = axes.get(input);
    if (axis == 0) return samples;
    int outer = (int) Tensor.size(Arrays.copyOfRange(shape, 1, axis + 1));
    int inner = samples.size() / samples.rows() / outer;
    System.arraycopy(samples.shape(), 1, shape, 0, axis);
    shape[axis] = samples.rows();
    Tensor moved = Tensor.zeros(samples.type(), shape);
    for (int i = 0; i < samples.size(); i++)
      moved.set(
          (i / inner % outer * samples.rows() + i / inner / outer) * inner + i % inner,
          samples.get(i));
    return moved;
  }

  /** The graph with each input in the type that samples come in, and a node that gives its own. */
  GraphProto widened(GraphProto graph) {
    GraphProto.Builder widened = graph.toBuilder();
    for (int i = 0; i < graph.getInputCount(); i++) {
      String name = graph.getInput(i).getName();
      int type = type(graph.getInput(i));
      if (Set.of(Protos.FLOAT, Protos.DOUBLE, Protos.INT64).contains(type)
          || !names().contains(name)) continue;
      ValueInfoProto.Builder input = widened.getInputBuilder(i).setName(wide(name));
      int wideType = REAL.contains(type) ? Protos.FLOAT : Protos.INT64;
      input.getTypeBuilder().getTensorTypeBuilder().setElemType(wideType);
      if (type == TEXT) lookUp(widened, inputs.get(names().indexOf(name)));
      else
        widened.addNode(
            0, Protos.node("Cast", name, wide(name)).addAttribute(Protos.attribute("to", type)));
    }
    return widened.build();
  }

  /**
   * Turns indices into words. Each column has its categories, and then a word that is none of them.
   */
  private static void lookUp(GraphProto.Builder graph, Input input) {
    String wide = wide(input.name());
    TensorProto.Builder words = TensorProto.newBuilder().setName(wide + "/words").setDataType(TEXT);
    double[] starts = new double[Math.max(1, input.columns().size())];
    for (int j = 0; j < starts.length; j++) {
      starts[j] = words.getStringDataCount();
      List<String> known = input.isText() ? input.column(j).categories() : List.of("0");
      known.forEach(word -> words.addStringData(ByteString.copyFromUtf8(word)));
      words.addStringData(ByteString.copyFromUtf8(input.isText() ? UNKNOWN : "1"));
    }
    long[] shape = starts.length > 1 ? new long[] {starts.length} : new long[0];
    graph
        .addInitializer(words.addDims(words.getStringDataCount()))
        .addInitializer(Protos.tensor(wide + "/starts", Protos.INT64, shape, starts))
        .addNode(0, Protos.node("Gather", input.name(), wide + "/words", wide + "/indices"))
        .addNode(0, Protos.node("Add", wide + "/indices", wide, wide + "/starts"));
  }

  /** A sample that the model can run on: zeros, or the first of each column's categories. */
  static Tensor blank(Input input, long[] shape) {
    Tensor blank = Tensor.zeros(input.type(), shape);
    for (int i = 0; i < blank.size() && !input.columns().isEmpty(); i++)
      if (input.column(i).closed()) blank.set(i, input.column(i).value(0));
    return blank;
  }

  static String wide(String input) {
    return "descrambler/wide/" + input;
  }
}
