package org.descrambler.onnx;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import ai.onnx.proto.OnnxMl.AttributeProto;
import ai.onnx.proto.OnnxMl.ModelProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.OperatorSetIdProto;
import ai.onnx.proto.OnnxMl.StringStringEntryProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import com.google.protobuf.ByteString;
import com.google.protobuf.UnknownFieldSet;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import org.descrambler.Criteria;
import org.descrambler.Descrambler;
import org.descrambler.Equivalence;
import org.descrambler.Group;
import org.descrambler.Moments;
import org.descrambler.Result;
import org.descrambler.TapResult;
import org.descrambler.contract.Mlp;
import org.descrambler.contract.Roughness;
import org.descrambler.data.Samples;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.onnx.internal.runtime.Protos;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Side;
import org.ejml.data.DMatrixRMaj;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class OnnxTrapsTest {
  private final OnnxFixture g = new OnnxFixture(Protos.FLOAT);

  @TempDir Path folder;

  private static Descrambler open(ModelProto.Builder model) {
    return Onnx.open(model.build().toByteArray()).report(false);
  }

  /** Exports at both taps and by permutation; each export is checked against the original. */
  private static ModelProto exportsEveryWay(ModelProto.Builder model, int taps) throws IOException {
    Onnx.bytes(open(model).group(Group.PERMUTATION).run(Samples.noise(50, 1)));
    Result result = open(model).tap(Side.PRE, Side.POST).run(Samples.noise(50, 1));
    assertThat(result.taps()).hasSize(taps);
    return ModelProto.parseFrom(Onnx.bytes(result));
  }

  private String head(String signal, int width) {
    return g.op("MatMul", g.op("Tanh", signal), g.random(width, 3));
  }

  @Test
  void readsGemmWithScalesAScalarBiasAndATransposedInput() throws IOException {
    String first =
        g.add(
            Protos.node(
                    "Gemm", "z", g.input("x", -1, 4), g.random(4, 6), g.constant(new double[] {2}))
                .addAttribute(Protos.attribute("alpha", 0.5f))
                .addAttribute(Protos.attribute("beta", 3f)));
    ModelProto.Builder model =
        g.model(
            g.op(
                "Gemm",
                Protos.attribute("transA", 1),
                g.op("Transpose", head(first, 6)),
                g.random(3, 2)));
    assertThat(open(model).network().layers().get(0).bias()).containsOnly(6);
    exportsEveryWay(model, 3);
  }

  @Test
  void readsMatMulAtAnyRankWithTheBiasFirstAndGeluBetween() throws IOException {
    String z = g.op("Add", g.random(6), g.op("MatMul", g.input("x", -1, -1, 4), g.random(4, 6)));
    String gelu = g.op("Mul", z, g.op("Add", g.op("Erf", z), g.constant(new double[] {1})));
    ModelProto.Builder model = g.model(g.op("MatMul", gelu, g.random(6, 2)));
    assertThat(open(model).network().layers().get(0).activation()).isEqualTo("gelu");
    assertThat(open(model).run(Samples.noise(5, 1)).taps().get(0).signals()).isEqualTo(5 * 32);
    exportsEveryWay(model, 2);
  }

  @Test
  void readsWeightsOnTheLeft() throws IOException {
    DMatrixRMaj w = Mlp.gaussian(4, 6, 1, 1);
    DMatrixRMaj x = Mlp.gaussian(30, 6, 1, 2);
    String z = g.op("MatMul", g.constant(w.data, 4, 6), g.op("Transpose", g.input("x", -1, 6)));
    ModelProto.Builder model = g.model(g.op("MatMul", g.random(2, 4), g.op("Relu", z)));
    assertThat(open(model).run(Mlp.samples(x)).taps().get(0).before())
        .isCloseTo(Roughness.of(Mlp.times(x, Matrices.transpose(w))), withinPercentage(1e-3));
    exportsEveryWay(model, 2);
  }

  @Test
  void readsConvolutionsThatCoverTheirInputAndNoOthers() throws IOException {
    String features = g.op("Conv", g.input("x", -1, 2, 5, 5), g.random(3, 2, 3, 3));
    String dense = g.op("Relu", g.op("Conv", features, g.random(8, 3, 3, 3), g.random(8)));
    ModelProto.Builder model =
        g.model(head(g.op("Flatten", g.op("Conv", dense, g.random(6, 8, 1, 1))), 6));
    assertThat(open(model).network().layers())
        .extracting(DenseLayer::inputs)
        .containsExactly(27, 8, 6);
    exportsEveryWay(model, 4);
  }

  @Test
  void clonesSharedWeightsAndSeesThroughConstantTransposeAndIdentity() throws IOException {
    TensorProto typed =
        TensorProto.newBuilder()
            .setDataType(Protos.FLOAT)
            .addDims(5)
            .addDims(5)
            .addAllFloatData(
                Arrays.stream(Mlp.gaussian(5, 5, 1, 1).data).mapToObj(v -> (float) v).toList())
            .build();
    String shared =
        g.op(
            "Identity",
            g.op(
                "Transpose",
                g.op(
                    "Constant",
                    AttributeProto.newBuilder()
                        .setName("value")
                        .setType(AttributeProto.AttributeType.TENSOR)
                        .setT(typed)
                        .build())));
    String bias = g.random(5);
    String first = g.op("Tanh", g.op("Gemm", g.input("x", -1, 5), shared, bias));
    ModelProto export = exportsEveryWay(g.model(head(g.op("Gemm", first, shared, bias), 5)), 4);
    assertThat(export.getGraph().getNodeList())
        .extracting(NodeProto::getOpType)
        .doesNotContain("Constant", "Transpose", "Identity");
  }

  @Test
  void reordersBatchNormalisationAndSlopesButNotAcrossAResidual() throws IOException {
    String z = g.op("Gemm", g.input("x", -1, 4), g.random(4, 6));
    String normal =
        g.op(
            "BatchNormalization",
            z,
            g.random(6),
            g.random(6),
            g.random(6),
            g.constant(new double[] {1, 2, 3, 4, 5, 6}, 6));
    String inner = g.op("MatMul", g.op("PRelu", normal, g.random(6)), g.random(6, 5));
    ModelProto.Builder model = g.model(g.op("Add", inner, g.op("MatMul", inner, g.random(5, 5))));
    Result result = open(model).group(Group.PERMUTATION).run();
    assertThat(result.skipped().values())
        .singleElement()
        .asString()
        .contains("order of its neurons");
    assertThat(ModelProto.parseFrom(Onnx.bytes(result)).getGraph().getNodeCount())
        .isEqualTo(model.getGraph().getNodeCount());
    exportsEveryWay(model, 4);
  }

  @Test
  void discardsThePaddingOfABakedBatchEvenWhenTimeComesFirst() {
    IntFunction<TapResult> withBatch =
        batch -> {
          OnnxFixture own = new OnnxFixture(Protos.FLOAT);
          String timeFirst =
              own.op(
                  "Transpose",
                  Protos.attribute("perm", new long[] {1, 0, 2}),
                  own.input("x", batch, 5, 8));
          return open(own.model(
                  own.op(
                      "MatMul",
                      own.op("Tanh", own.op("MatMul", timeFirst, own.random(8, 6))),
                      own.random(6, 2))))
              .run(Samples.noise(23, 1))
              .taps()
              .get(0);
        };
    assertThat(withBatch.apply(5).signals()).isEqualTo(23 * 5);
    assertThat(withBatch.apply(5).after())
        .isCloseTo(withBatch.apply(-1).after(), withinPercentage(1e-4));
  }

  @Test
  void keepsVersionsMetadataAndUnknownFieldsAndListsInitializersBelowIr4() throws IOException {
    String output = head(g.op("MatMul", g.input("x", -1, 4), g.random(4, 6)), 6);
    g.graph
        .getInitializerList()
        .forEach(
            t ->
                g.graph.addInput(
                    Protos.value(t.getName(), Protos.FLOAT, t.getDims(0), t.getDims(1))));
    UnknownFieldSet future =
        UnknownFieldSet.newBuilder()
            .addField(99, UnknownFieldSet.Field.newBuilder().addVarint(7).build())
            .build();
    g.graph.getNodeBuilder(0).setUnknownFields(future);
    ModelProto export =
        exportsEveryWay(
            g.model(output)
                .setIrVersion(3)
                .setOpsetImport(0, OperatorSetIdProto.newBuilder().setVersion(8))
                .setUnknownFields(future)
                .addMetadataProps(
                    StringStringEntryProto.newBuilder().setKey("owner").setValue("lab")),
            2);
    assertThat(List.of(export.getIrVersion(), export.getOpsetImport(0).getVersion()))
        .containsExactly(3L, 8L);
    assertThat(List.of(export.getUnknownFields(), export.getGraph().getNode(0).getUnknownFields()))
        .containsOnly(future);
    assertThat(export.getMetadataPropsList())
        .extracting(StringStringEntryProto::getKey)
        .containsExactly("owner", "descrambler");
    assertThat(export.getGraph().getInputCount())
        .isEqualTo(1 + export.getGraph().getInitializerCount());
  }

  @Test
  void comparesTheNearestTensorsWhereOutputsAreLabelsOrRandomOrCustom() {
    String logits = head(g.op("MatMul", g.input("x", -1, 4), g.random(4, 6)), 6);
    ModelProto.Builder labels = g.model(g.op("ArgMax", logits));
    labels
        .getGraphBuilder()
        .getOutputBuilder(0)
        .getTypeBuilder()
        .getTensorTypeBuilder()
        .setElemType(Protos.INT64);
    Map<String, ModelProto.Builder> models =
        Map.of(
            "not a float",
            labels,
            "random",
            g.model(g.op("Add", logits, g.op("RandomNormalLike", logits))),
            "lab.Magic",
            g.model(g.add(Protos.node("Magic", "magic", logits).setDomain("lab"))));
    models.forEach(
        (why, model) -> {
          Equivalence check = open(model).run().save(folder).equivalence();
          assertThat(check.compared()).contains(logits);
          assertThat(check.notes()).singleElement().asString().contains(why);
        });
  }

  @Test
  void skipsQuantisedLayersAndRefusesAModelWithoutDenseOnes() {
    String x = g.input("x", -1, 4);
    assertThatThrownBy(() -> open(g.model(g.op("Relu", x))).run())
        .hasMessageContaining("no dense layer");
    String output =
        head(g.op("MatMul", x, g.op("DequantizeLinear", g.random(4, 6), g.random())), 6);
    assertThatThrownBy(() -> open(g.model(output)).run())
        .isInstanceOf(InputException.class)
        .hasMessageContaining("quantised");
  }

  private Path withExternalWeights(String location) throws IOException {
    OnnxFixture own = new OnnxFixture(Protos.FLOAT);
    String output =
        own.op(
            "MatMul",
            own.op("Tanh", own.op("MatMul", own.input("x", -1, 20), own.random(20, 20))),
            own.random(20, 20));
    Path home = Files.createDirectories(folder.resolve("model"));
    ByteString bytes =
        own.graph.getInitializer(0).getRawData().concat(own.graph.getInitializer(1).getRawData());
    for (Path place : List.of(home, folder))
      Files.write(place.resolve("weights.bin"), bytes.toByteArray());
    for (int i = 0; i < 2; i++) {
      own.graph
          .getInitializerBuilder(i)
          .clearRawData()
          .setDataLocation(TensorProto.DataLocation.EXTERNAL)
          .addExternalData(
              StringStringEntryProto.newBuilder().setKey("location").setValue(location))
          .addExternalData(
              StringStringEntryProto.newBuilder().setKey("offset").setValue("" + 1600 * i));
    }
    return Files.write(home.resolve("m.onnx"), own.model(output).build().toByteArray());
  }

  @Test
  void externalDataStaysExternalAndTheExportStandsAlone() throws IOException {
    Path export =
        Descrambler.open(withExternalWeights("weights.bin"))
            .report(false)
            .run()
            .save(folder.resolve("out"))
            .model();
    assertThat(ModelProto.parseFrom(Files.readAllBytes(export)).getGraph().getInitializerList())
        .hasSize(3)
        .allSatisfy(
            tensor ->
                assertThat(tensor.getExternalData(0).getValue())
                    .isEqualTo("m.descrambled.onnx.data"));
  }

  @Test
  void externalDataNeverResolvesOutsideTheModelsFolder() throws IOException {
    Files.createSymbolicLink(
        Files.createDirectories(folder.resolve("model")).resolve("link.bin"),
        folder.resolve("weights.bin"));
    for (String location :
        List.of("../weights.bin", folder.resolve("weights.bin").toString(), "link.bin")) {
      assertThatThrownBy(() -> Descrambler.open(withExternalWeights(location)))
          .isInstanceOf(InputException.class)
          .hasMessageContaining("outside");
    }
    assertThatThrownBy(() -> Descrambler.open(withExternalWeights("gone.bin")))
        .hasMessageContaining("missing");
  }

  @Test
  void momentsFromBeforeALayerWasFoundStillOpen() throws IOException {
    // The two models have the same plain layers, and the second a 1x1 convolution beside them.
    List<Descrambler> models = new ArrayList<>();
    for (boolean pointwise : new boolean[] {false, true}) {
      OnnxFixture own = new OnnxFixture(Protos.FLOAT);
      String x = own.input("x", -1, 3, 4);
      String y =
          own.op("MatMul", own.op("Tanh", own.op("MatMul", x, own.random(4, 5))), own.random(5, 2));
      models.add(
          Onnx.open(
                  own.model(pointwise ? own.op("Conv", y, own.random(2, 3, 1)) : y)
                      .build()
                      .toByteArray())
              .layer(1));
    }
    Moments moments = models.get(0).criterion(Criteria.smoothness()).gather(Samples.noise(50, 1));
    assertThat(models.get(1).solve(moments).taps().get(0).after())
        .isEqualTo(models.get(0).solve(moments).taps().get(0).after());
  }
}
