package org.descrambler.spi;

import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/** A fully connected layer, described as far as descrambling needs. */
public final class DenseLayer {
  /** The obstacle of a fixed map that an earlier export added. */
  public static final String FIXED_MAP =
      "it is a fixed map that Descrambler added; choose the layer beside it";

  /** How a layer is written in its model. */
  public enum Form {
    /** As a dense layer, with stored weights. */
    PLAIN,
    /** As a dense layer in another guise: fused, inside a function, or with computed weights. */
    DERIVED,
    /** As a 1x1 convolution. These are tapped by default only where no other layer is hidden. */
    POINTWISE,
    /** Inside something that cannot be edited. It is listed only to say so. */
    ENCLOSED;

    /** Whether such layers are numbered after the others. */
    public boolean comesLast() {
      return this == POINTWISE || this == ENCLOSED;
    }
  }

  private final Builder built;

  private DenseLayer(Builder built) {
    this.built = built;
  }

  /** Starts a description. The name must be unique in its model. */
  public static Builder named(String name, int inputs, int outputs) {
    return new Builder(name, inputs, outputs);
  }

  /** Layers in the order of their numbers, given each after those that feed it. */
  public static List<DenseLayer> numbered(List<DenseLayer> layers) {
    return layers.stream()
        .sorted(
            Comparator.comparing(
                (DenseLayer layer) -> layer.form().comesLast() ? layer.form() : Form.PLAIN))
        .toList();
  }

  /**
   * The layers that a run tries unless it is told otherwise: the hidden ones, with 1x1 convolutions
   * only where there are no others.
   */
  public static List<DenseLayer> tappedByDefault(List<DenseLayer> layers) {
    List<DenseLayer> hidden =
        layers.stream()
            .filter(DenseLayer::hidden)
            .filter(layer -> !layer.obstacle().equals(Optional.of(FIXED_MAP)))
            .toList();
    boolean others = hidden.stream().anyMatch(layer -> !layer.form().comesLast());
    return hidden.stream().filter(layer -> !others || layer.form() != Form.POINTWISE).toList();
  }

  public String name() {
    return built.name;
  }

  public int inputs() {
    return built.inputs;
  }

  public int outputs() {
    return built.outputs;
  }

  /** The per-neuron steps after Wx + b, for people: {@code relu}, {@code linear}. */
  public String activation() {
    return built.activation;
  }

  /** A fresh copy of W, outputs x inputs. */
  public DMatrixRMaj weights() {
    if (built.weights == null)
      throw new InputException(
          "The weights of \"%s\" cannot be read: %s.",
          name(), obstacle().orElse("they are missing"));
    return built.weights.get();
  }

  /** A fresh copy of b, or null if the layer has none. */
  public double @Nullable [] bias() {
    return built.bias == null ? null : built.bias.get();
  }

  /** Whether more layers with weights follow. */
  public boolean hidden() {
    return built.hidden;
  }

  /** Why the layer cannot be tapped, if it cannot. */
  public Optional<String> obstacle() {
    return Optional.ofNullable(built.obstacle);
  }

  /** Why its signals cannot be computed, if they cannot. Weight-only criteria still work. */
  public Optional<String> signalObstacle() {
    return Optional.ofNullable(built.signalObstacle);
  }

  /** The editable dense layers whose whole input is this layer's post signal. */
  public List<String> next() {
    return built.next;
  }

  /** Whether nothing but {@link #next()} sees the signal, so that neurons can be reordered. */
  public boolean exclusive() {
    return built.exclusive;
  }

  public Form form() {
    return built.form;
  }

  /** Whether the post signal equals Wx + b. */
  public boolean linear() {
    return built.linear;
  }

  /** Collects a description. */
  public static final class Builder {
    private final String name;
    private final int inputs;
    private final int outputs;
    private String activation = "linear";
    private boolean linear = true;
    private @Nullable Supplier<DMatrixRMaj> weights;
    private @Nullable Supplier<double[]> bias;
    private boolean hidden;
    private @Nullable String obstacle;
    private @Nullable String signalObstacle;
    private List<String> next = List.of();
    private boolean exclusive;
    private Form form = Form.PLAIN;

    private Builder(String name, int inputs, int outputs) {
      this.name = name;
      this.inputs = inputs;
      this.outputs = outputs;
    }

    /** The per-neuron steps that change the signal, in order; none for a linear layer. */
    public Builder activation(List<String> steps) {
      linear = steps.isEmpty();
      activation = linear ? "linear" : String.join("+", steps);
      return this;
    }

    /** Readers of W and b, which return a new copy at each call. */
    public Builder parameters(Supplier<DMatrixRMaj> weights, @Nullable Supplier<double[]> bias) {
      this.weights = weights;
      this.bias = bias;
      return this;
    }

    public Builder form(Form form) {
      this.form = form;
      return this;
    }

    public Builder hidden(boolean hidden) {
      this.hidden = hidden;
      return this;
    }

    /** A clause that starts in lower case and ends with a remedy. */
    public Builder obstacle(@Nullable String reason) {
      obstacle = reason;
      return this;
    }

    /** A clause that starts in lower case and names what blocks the signals. */
    public Builder signalObstacle(@Nullable String reason) {
      signalObstacle = reason;
      return this;
    }

    public Builder next(List<String> layers, boolean exclusive) {
      next = List.copyOf(layers);
      this.exclusive = exclusive && !layers.isEmpty();
      return this;
    }

    /** The description, which later calls on this builder do not change. */
    public DenseLayer build() {
      Builder copy =
          new Builder(name, inputs, outputs)
              .form(form)
              .hidden(hidden)
              .obstacle(obstacle)
              .signalObstacle(signalObstacle)
              .next(next, exclusive);
      copy.activation = activation;
      copy.linear = linear;
      copy.weights = weights;
      copy.bias = bias;
      return new DenseLayer(copy);
    }
  }
}
