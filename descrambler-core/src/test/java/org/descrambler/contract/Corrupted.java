package org.descrambler.contract;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Path;
import java.util.List;
import java.util.function.UnaryOperator;
import org.descrambler.Descrambler;
import org.descrambler.NotEquivalentException;
import org.descrambler.Result;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.spi.Edit;
import org.descrambler.spi.ModelWriter;
import org.descrambler.spi.Network;
import org.descrambler.spi.SampleSource;
import org.ejml.data.DMatrixRMaj;

/** A model whose writer spoils each edit. */
public final class Corrupted {
  private Corrupted() {}

  /**
   * The export of this model must fail its check, however small its output's share of the fault.
   */
  public static void assertCaught(Descrambler model, SampleSource samples, Path out) {
    Descrambler quick = model.report(false).control(false);
    assertThat(quick.run(samples).save(out).equivalence().equivalent()).isTrue();
    List<UnaryOperator<Edit>> faults =
        List.of(
            edit ->
                new Edit(
                    edit.layer(),
                    nudged(edit.weights()),
                    edit.bias(),
                    edit.before(),
                    edit.after(),
                    edit.order()),
            edit ->
                new Edit(
                    edit.layer(),
                    edit.weights(),
                    edit.bias(),
                    edit.before(),
                    nudged(edit.after()),
                    edit.order()));
    for (UnaryOperator<Edit> fault : faults) {
      Result result =
          Descrambler.of(spoiling(model.network(), fault))
              .report(false)
              .control(false)
              .run(samples);
      assertThatThrownBy(() -> result.save(out)).isInstanceOf(NotEquivalentException.class);
    }
  }

  private static DMatrixRMaj nudged(DMatrixRMaj matrix) {
    return Matrices.combine(1.01, matrix, 0, matrix);
  }

  private static Network spoiling(Network network, UnaryOperator<Edit> fault) {
    ModelWriter writer =
        (edits, provenance, file) ->
            network.writer().write(edits.stream().map(fault).toList(), provenance, file);
    return (Network)
        java.lang.reflect.Proxy.newProxyInstance(
            Network.class.getClassLoader(),
            new Class<?>[] {Network.class},
            (proxy, method, arguments) ->
                switch (method.getName()) {
                  case "writer" -> writer;
                  case "withStepsOf" -> proxy;
                  default -> method.invoke(network, arguments);
                });
  }
}
