package org.descrambler.keras.internal.layers;

import ai.onnx.proto.OnnxMl.NodeProto;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.BinaryOperator;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import org.descrambler.onnx.internal.runtime.Protos;

/**
 * SimpleRNN, GRU and LSTM, as a Scan: ONNX's own recurrent operators lack most activations, masks
 * and float64.
 */
record Recurrent(Cell cell) implements LayerKind {
  /** The kinds of step. */
  enum Cell {
    SIMPLE("SimpleRNN", 1),
    GRU("GRU", 1),
    LSTM("LSTM", 2);

    final String className;
    final int states;

    Cell(String className, int states) {
      this.className = className;
      this.states = states;
    }
  }

  @Override
  public int weights(Config config) {
    return 2 + config.biases();
  }

  @Override
  public List<GraphTensor> translate(LayerCall call, Ops ops) {
    return run(call, ops, false);
  }

  /** The given initial states, which follow the input or come by keyword. */
  static List<GraphTensor> initialStates(LayerCall call) {
    return call.inputs().size() > 1
        ? call.inputs().subList(1, call.inputs().size())
        : call.tensors().getOrDefault("initial_state", List.of());
  }

  /**
   * Inside Bidirectional, a backward sequence is put in forward order, and masked steps give zeros.
   */
  List<GraphTensor> run(LayerCall call, Ops ops, boolean wrapped) {
    Config config = call.config();
    GraphTensor x = call.input();
    UnsupportedLayerException.unless(
        !config.flag("time_major", false) && x.rank() == 3 && x.last() == call.shape(0)[0],
        "its input is not samples x steps x features");
    long units = call.shape(1)[0];
    long gates = call.shape(0)[1];
    call.requireShape(1, config.integer("units"), gates);
    UnsupportedLayerException.unless(config.real("num_constants", 0) == 0, "it is given constants");
    double[] biases =
        config.biases() > 0
            ? Arrays.copyOf(call.values(2), 2 * (int) gates)
            : new double[2 * (int) gates];
    String driven =
        ops.add(
            ops.op("MatMul", x.name(), ops.weight(call, 0)),
            ops.constant(Arrays.copyOf(biases, (int) gates), gates));
    List<String> scanned =
        x.mask() == null ? List.of(driven) : List.of(driven, ops.unsqueeze(x.mask(), -1));

    // The loop carries the cell's states and the latest output, which is not the state before the
    // first unmasked step.
    Ops body = ops.body();
    List<String> arguments =
        Stream.generate(body::fresh).limit(cell.states + 1 + scanned.size()).toList();
    String recurrentBias =
        body.constant(Arrays.copyOfRange(biases, (int) gates, biases.length), gates);
    List<String> next = new ArrayList<>(step(call, arguments, recurrentBias, units, body));
    String emitted = next.get(0);
    if (x.mask() != null) {
      String keep = arguments.get(arguments.size() - 1);
      String skip = body.affine(keep, -1, 1);
      for (int i = 0; i < cell.states; i++)
        next.set(i, body.add(body.mul(keep, next.get(i)), body.mul(skip, arguments.get(i))));
      boolean zeroed =
          wrapped
              ? config.flag("return_sequences", false)
              : config.flag("zero_output_for_mask", false);
      emitted = body.mul(keep, emitted);
      if (!zeroed) emitted = body.add(emitted, body.mul(skip, arguments.get(cell.states)));
    }
    next.addAll(List.of(emitted, emitted));
    arguments.forEach(name -> body.graph().addInput(Protos.value(name, ops.type(), -1, -1)));
    next.forEach(
        name ->
            body.graph().addOutput(Protos.value(body.op("Identity", name), ops.type(), -1, units)));

    long backwards = config.flag("go_backwards", false) ? 1 : 0;
    long[] axes = scanned.stream().mapToLong(name -> 1).toArray();
    long[] directions = scanned.stream().mapToLong(name -> backwards).toArray();
    NodeProto.Builder scan = NodeProto.newBuilder().setOpType("Scan");
    scan.addAttribute(Protos.attribute("body", body.graph().build()))
        .addAttribute(Protos.attribute("num_scan_inputs", scanned.size()))
        .addAttribute(Protos.attribute("scan_input_axes", axes))
        .addAttribute(Protos.attribute("scan_input_directions", directions))
        .addAttribute(Protos.attribute("scan_output_axes", new long[] {1}))
        .addAttribute(
            Protos.attribute("scan_output_directions", new long[] {wrapped ? backwards : 0}));
    List<GraphTensor> initial = initialStates(call);
    UnsupportedLayerException.unless(
        initial.isEmpty()
            || (initial.size() == cell.states
                && initial.stream().allMatch(GraphTensor::hasSamples)),
        "its initial state is constant or incomplete");
    for (int i = 0; i < cell.states; i++)
      scan.addInput(initial.isEmpty() ? ops.zeros(x.name(), units) : initial.get(i).name());
    scan.addInput(ops.zeros(x.name(), units));
    next.forEach(name -> scan.addOutput(ops.fresh()));
    ops.graph().addNode(scan.addAllInput(scanned));

    List<GraphTensor> outputs = new ArrayList<>();
    for (int i = 0; i < cell.states; i++)
      outputs.add(new GraphTensor(scan.getOutput(i), new long[] {-1, units}, null));
    outputs.add(
        0,
        config.flag("return_sequences", false)
            ? x.resized(scan.getOutput(cell.states + 1), units)
            : new GraphTensor(scan.getOutput(cell.states), new long[] {-1, units}, null));
    return config.flag("return_state", false) ? outputs : outputs.subList(0, 1);
  }

  /** The new states, from the old ones and the step's Wx + b. */
  private List<String> step(
      LayerCall call, List<String> arguments, String recurrentBias, long units, Ops ops) {
    String h = arguments.get(0);
    String driven = arguments.get(cell.states + 1);
    String kernel = ops.weight(call, 1);
    String fed = ops.add(ops.op("MatMul", h, kernel), recurrentBias);
    String sum = ops.add(driven, fed);
    BiFunction<String, Integer, String> part =
        (tensor, gate) -> ops.slice(tensor, 1, gate * units, (gate + 1) * units);
    BinaryOperator<String> activate =
        (key, tensor) ->
            Activations.apply(call, key, new GraphTensor(tensor, new long[] {-1, units}, null), ops)
                .name();
    IntFunction<String> gate =
        index -> activate.apply("recurrent_activation", part.apply(sum, index));
    UnsupportedLayerException.unless(
        cell == Cell.SIMPLE || call.config().has("recurrent_activation"),
        "it has Keras 1's layout");
    return switch (cell) {
      case SIMPLE -> List.of(activate.apply("activation", sum));
      case LSTM -> {
        String c =
            ops.add(
                ops.mul(gate.apply(1), arguments.get(1)),
                ops.mul(gate.apply(0), activate.apply("activation", part.apply(sum, 2))));
        yield List.of(ops.mul(gate.apply(3), activate.apply("activation", c)), c);
      }
      case GRU -> {
        String update = gate.apply(0);
        // Files from before the setting existed reset first.
        String reset =
            call.config().flag("reset_after", false)
                ? ops.mul(gate.apply(1), part.apply(fed, 2))
                : ops.op("MatMul", ops.mul(gate.apply(1), h), part.apply(kernel, 2));
        String candidate = activate.apply("activation", ops.add(part.apply(driven, 2), reset));
        yield List.of(ops.add(ops.mul(update, h), ops.mul(ops.affine(update, -1, 1), candidate)));
      }
    };
  }
}
