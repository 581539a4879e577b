package org.descrambler.keras.internal;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.descrambler.keras.internal.layers.Config;
import org.descrambler.support.Json;

/** What the arrays of one of Keras's own optimisers hold, as its compile configuration shows. */
record OptimiserKind(String name, Config config) {
  /** What an array holds, which says what a rotation of its weight does to it. */
  enum Role {
    /** Gradients or steps, which rotate as the weights do. */
    SIGNED,
    /** Their squares or sizes, which are averaged over the neurons. */
    SQUARED,
    /** Other values of the weights themselves, which the optimiser copies over them. */
    WEIGHTS,
    /** A mean whose square is taken from an averaged one, so that it must start again from 0. */
    CENTRE
  }

  private static final String SCHEDULE_FREE = "ScheduleFreeAdamW";
  private static final String FTRL = "Ftrl";

  /** That of a .keras file's description, or of a .h5 file's attribute. */
  static OptimiserKind of(KerasFile file) {
    JsonElement entry =
        file.parse().get("compile_config") instanceof JsonObject compiled
            ? compiled.get("optimizer")
            : file.root()
                .text("training_config")
                .map(text -> file.parse(text).get("optimizer_config"))
                .orElse(null);
    if (!(entry instanceof JsonObject found))
      return new OptimiserKind("", new Config(new JsonObject()));
    Config own = new Config(found);
    boolean builtIn = own.text("module", "keras").matches("(tf_)?keras\\b.*");
    return new OptimiserKind(
        builtIn ? own.text("class_name", "").replaceFirst("^Custom>", "") : "",
        Config.ofEntry(found));
  }

  /**
   * Those of each weight's arrays, if it has so many; empty if they cannot be rotated. Ftrl's hold
   * the weights in a nonlinear form, and Adadelta's steps grow if its two are averaged.
   */
  Optional<List<Role>> roles(int arrays) {
    List<Role> roles = new ArrayList<>();
    if (config.flag("use_ema", false)) roles.add(Role.WEIGHTS);
    if (config.has("gradient_accumulation_steps")) roles.add(Role.SIGNED);
    switch (name) {
      // Keras 2 keeps a momentum even where it has no use for one.
      case "SGD" -> roles.addAll(arrays > roles.size() ? List.of(Role.SIGNED) : List.of());
      case "Lion" -> roles.add(Role.SIGNED);
      case "Adagrad" -> roles.add(Role.SQUARED);
      case SCHEDULE_FREE -> roles.addAll(List.of(Role.WEIGHTS, Role.SQUARED));
      case "Adam", "AdamW", "Adamax", "Nadam", "Lamb" -> {
        roles.addAll(List.of(Role.SIGNED, Role.SQUARED));
        if (config.flag("amsgrad", false)) roles.add(Role.SQUARED);
      }
      case "RMSprop" -> {
        roles.add(Role.SQUARED);
        if (config.real("momentum", 0) > 0) roles.add(Role.SIGNED);
        if (config.flag("centered", false)) roles.add(Role.CENTRE);
      }
      default -> {
        return Optional.empty();
      }
    }
    return Optional.of(roles).filter(found -> found.size() == arrays);
  }

  /**
   * Whether it computes the weights from its state. Keras starts that state before it loads the
   * weights, so one step without it would destroy them. Other optimisers may be nested in its own.
   */
  boolean rebuildsWeights() {
    String all = '"' + name + '"' + Json.compact(config.json());
    return Stream.of('"' + FTRL + '"', '"' + SCHEDULE_FREE + '"', "\"use_ema\":true")
        .anyMatch(all.replace(" ", "")::contains);
  }
}
