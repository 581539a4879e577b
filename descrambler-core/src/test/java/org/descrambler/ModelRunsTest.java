package org.descrambler;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.lang.reflect.Proxy;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.descrambler.contract.Mlp;
import org.descrambler.contract.ToyFormat;
import org.descrambler.data.Samples;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.spi.ActivationPropagator;
import org.descrambler.spi.Batch;
import org.descrambler.spi.Network;
import org.descrambler.spi.Tensor;
import org.ejml.data.DMatrixRMaj;
import org.junit.jupiter.api.Test;

/** How many samples go through a model. */
class ModelRunsTest {
  private final AtomicLong samples = new AtomicLong();

  private ActivationPropagator counting(ActivationPropagator model) {
    return new ActivationPropagator() {
      @Override
      public List<Tensor> run(Batch batch) {
        samples.addAndGet(batch.rows());
        return model.run(batch);
      }

      @Override
      public void close() {
        model.close();
      }
    };
  }

  @Test
  void theScoreSharesThePassWithTheMatch() {
    Mlp mlp = Mlp.random(1, "tanh", 4, 6, 2);
    Network network = ToyFormat.open(mlp).network();
    Network counted =
        (Network)
            Proxy.newProxyInstance(
                Network.class.getClassLoader(),
                new Class<?>[] {Network.class},
                (proxy, method, arguments) -> {
                  if (method.getName().equals("withStepsOf")) return proxy;
                  Object result = method.invoke(network, arguments);
                  return result instanceof ActivationPropagator model ? counting(model) : result;
                });
    DMatrixRMaj x = Mlp.gaussian(10_000, 4, 1, 1);
    DMatrixRMaj y = Matrices.combine(1, mlp.output(x), 1, Mlp.gaussian(10_000, 2, 0.2, 2));
    Result result =
        Descrambler.of(counted)
            .criterion(Criteria.match())
            .control(false)
            .report(false)
            .run(Samples.withTargets(Mlp.samples(x), Matrices.tensor(y)));
    assertThat(result.task().orElseThrow().rSquared().orElseThrow())
        .isCloseTo(Mlp.rSquared(mlp.output(x), y), within(1e-6));
    assertThat(samples.get()).isBetween(10_000L, 13_000L);
  }
}
