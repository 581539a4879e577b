package org.descrambler.onnx;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import ai.onnx.proto.OnnxMl.AttributeProto;
import ai.onnx.proto.OnnxMl.ModelProto;
import ai.onnx.proto.OnnxMl.OperatorSetIdProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import com.google.protobuf.ByteString;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.descrambler.Descrambler;
import org.descrambler.Result;
import org.descrambler.data.Samples;
import org.descrambler.onnx.internal.runtime.Protos;
import org.descrambler.spi.InputColumn;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * A graph as skl2onnx writes it: an imputed number, and a one-hot colour that is picked out of two
 * texts.
 */
class OnnxPipelineTest {
  private static final String ML = "ai.onnx.ml";
  private static final int TEXT = TensorProto.DataType.STRING_VALUE;

  @TempDir Path folder;

  /** y = tanh(size + 2 · [colour is red]), through a hidden layer. */
  private static Descrambler model() {
    OnnxFixture g = new OnnxFixture(Protos.FLOAT);
    g.input("size", -1, 1);
    g.graph
        .addInput(Protos.value("name", TEXT, -1, 1))
        .addInput(Protos.value("colour", TEXT, -1, 1));
    g.graph.addInitializer(Protos.tensor("second", Protos.INT64, new long[] {1}, new double[] {1}));
    AttributeProto.Builder fill =
        AttributeProto.newBuilder()
            .setName("imputed_value_floats")
            .setType(AttributeProto.AttributeType.FLOATS)
            .addFloats(0.25f);
    AttributeProto.Builder colours =
        AttributeProto.newBuilder()
            .setName("cats_strings")
            .setType(AttributeProto.AttributeType.STRINGS)
            .addStrings(ByteString.copyFromUtf8("blue"))
            .addStrings(ByteString.copyFromUtf8("red"));
    String size =
        g.add(
            Protos.node("Imputer", "filled", "size")
                .setDomain(ML)
                .addAttribute(fill)
                .addAttribute(Protos.attribute("replaced_value_float", Float.NaN)));
    String picked =
        g.op(
            "Gather",
            Protos.attribute("axis", 1),
            g.op("Concat", Protos.attribute("axis", 1), "name", "colour"),
            "second");
    String hot =
        g.add(
            Protos.node("OneHotEncoder", "hot", picked)
                .setDomain(ML)
                .addAttribute(colours)
                .addAttribute(Protos.attribute("zeros", 0)));
    String features = g.op("Concat", Protos.attribute("axis", 1), g.op("Flatten", hot), size);
    String hidden =
        g.op("Tanh", g.op("MatMul", features, g.constant(new double[] {0, 1, 2, -1, 1, 3}, 3, 2)));
    ModelProto.Builder model =
        g.model(g.op("MatMul", hidden, g.constant(new double[] {1, 0}, 2, 1)));
    return Onnx.open(
            model
                .addOpsetImport(OperatorSetIdProto.newBuilder().setDomain(ML).setVersion(1))
                .build()
                .toByteArray())
        .report(false);
  }

  @Test
  void eachInputHasTheCategoriesOrTheFillOfTheNodeThatItReaches() {
    assertThat(model().network().inputs())
        .extracting(input -> input.column(0))
        .containsExactly(
            new InputColumn(List.of(), false, false, 0.25),
            new InputColumn(List.of(), true, false, Double.NaN),
            new InputColumn(List.of("blue", "red"), true, true, Double.NaN));
  }

  @Test
  void aTableOfWordsAndGapsGivesTheClosedFormAndItsColumnsNameTheFirstLayer() throws IOException {
    StringBuilder table = new StringBuilder("Colour,name,y,Size\n");
    for (int i = 0; i < 60; i++) {
      boolean red = i % 3 == 0;
      double size = i % 7 == 0 ? 0.25 : Math.sin(i);
      table.append(
          "%s,no. %s,%s,%s\n"
              .formatted(
                  red ? "red" : "blue",
                  i,
                  Math.tanh(size + (red ? 2 : 0)),
                  i % 7 == 0 ? "" : size));
    }
    Result result =
        model()
            .explain(Samples.from(Files.writeString(folder.resolve("t.csv"), table)).targets("y"));

    assertThat(result.task().orElseThrow().rSquared().orElseThrow()).isCloseTo(1, within(1e-9));
    assertThat(result.uses().orElseThrow().toString())
        .contains("With Colour set to \"red\" in place of \"blue\"", "ignores name");
    assertThat(result.taps().get(0).picture().columns().labels())
        .containsExactly("Colour = blue", "Colour = red", "Size");
  }
}
