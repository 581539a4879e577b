package org.descrambler.internal.save;

import java.util.List;
import org.descrambler.ReducedModel;
import org.descrambler.spi.Network;
import org.descrambler.support.Json;

/** The field {@code reduced} of result.json. */
final class ReducedJson {
  private ReducedJson() {}

  static Json.Members describe(ReducedModel reduced, Network original) {
    ReducedModel.Scores scores = reduced.heldOut();
    List<Json.Members> layers =
        original.layers().stream()
            .map(
                layer ->
                    Json.with("layer", layer.name())
                        .with(
                            "rank",
                            reduced
                                .ranks()
                                .getOrDefault(
                                    layer.name(), Math.min(layer.inputs(), layer.outputs())))
                        .with("factored", reduced.ranks().containsKey(layer.name())))
            .toList();
    return describe(reduced.size())
        .with("model", reduced.fileName())
        .with("rSquared", scores.rSquared())
        .with("standardError", scores.standardError())
        .with("agreement", scores.agreement())
        .with("samples", scores.samples())
        .with("task", scores.task().map(ResultFile::describe))
        .with(
            "original",
            describe(reduced.original())
                .with("task", scores.originalTask().map(ResultFile::describe)))
        .with("layers", layers);
  }

  private static Json.Members describe(ReducedModel.Size size) {
    return Json.with("parameters", size.parameters())
        .with("multiplications", size.multiplications())
        .with("bytes", size.bytes());
  }
}
