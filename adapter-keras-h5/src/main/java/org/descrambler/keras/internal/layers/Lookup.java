package org.descrambler.keras.internal.layers;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.spi.InputColumn;

/**
 * A StringLookup or an IntegerLookup. Words reach it as their indices in {@link #column}.
 *
 * @param tokens its vocabulary, without the special ones
 * @param mask the token that it masks, if any
 * @param unknown how many indices it has for other tokens
 */
public record Lookup(
    Config config, boolean text, List<String> tokens, Optional<String> mask, int unknown) {
  /** Takes settings that hold the vocabulary. */
  public static Lookup of(Config config, boolean text) {
    UnsupportedLayerException.unless(!config.flag("invert", false), "it turns indices into tokens");
    UnsupportedLayerException.unless(
        config.has("vocabulary"), "its vocabulary is not in the file; save the model as .keras");
    UnsupportedLayerException.unless(
        !config.get("vocabulary").isJsonPrimitive(),
        "its vocabulary is in a file of its own; give it as a list");
    UnsupportedLayerException.unless(
        config.text("encoding", "utf-8").equalsIgnoreCase("utf-8"), "its words are not in UTF-8");
    Optional<String> mask =
        Optional.of("mask_token").filter(config::has).map(key -> config.text(key, ""));
    Lookup given =
        new Lookup(
            config,
            text,
            config.texts("vocabulary"),
            mask,
            (int) config.real("num_oov_indices", 1));
    List<String> special =
        new ArrayList<>(Collections.nCopies(given.unknown, config.text("oov_token", "")));
    if (given.firstUnknown() > 0) special.add(0, mask.orElseThrow());
    List<String> all = given.tokens;
    boolean listed = all.size() >= special.size() && all.subList(0, special.size()).equals(special);
    List<String> tokens = all.subList(listed ? special.size() : 0, all.size());
    int size = special.size() + tokens.size();
    UnsupportedLayerException.unless(
        config.real("vocabulary_size", size) == size,
        "its vocabulary has not the size that it states");
    return new Lookup(config, text, tokens, mask, given.unknown);
  }

  static LayerKind kind(boolean text) {
    return (call, ops) -> of(call.config(), text).translate(call, ops);
  }

  private String mode() {
    return config.text("output_mode", "int");
  }

  private int firstUnknown() {
    return mask.isPresent() && mode().equals("int") ? 1 : 0;
  }

  /** Where Keras hashes other tokens, they are refused. */
  public InputColumn column() {
    boolean hashed =
        unknown > 1 && (text || !config.text("oov_method", "floormod").equals("floormod"));
    return new InputColumn(
        Stream.concat(tokens.stream(), mask.stream()).toList(),
        text,
        unknown == 0 || hashed,
        Double.NaN);
  }

  private List<GraphTensor> translate(LayerCall call, Ops ops) {
    List<String> known = column().categories();
    long[] keys =
        IntStream.range(0, known.size())
            .mapToLong(i -> text ? i : Long.parseLong(known.get(i)))
            .toArray();
    int first = firstUnknown() + unknown;
    // Where it gives no indices, the masked token sets no position.
    long masked = mode().equals("int") ? 0 : Integer.MAX_VALUE;
    long[] indices =
        IntStream.range(0, known.size())
            .mapToLong(i -> i < tokens.size() ? first + i : masked)
            .toArray();
    String whole = ops.whole(call.input().name());
    String found = ops.lookUp(whole, keys, indices);
    String other =
        ops.add(
            ops.op("Mod", whole, ops.integers(Math.max(1, unknown))), ops.integers(firstUnknown()));
    String index = ops.op("Where", ops.op("Less", found, ops.integers(0)), other, found);
    long size =
        config.flag("pad_to_max_tokens", false) && !mode().equals("int")
            ? config.integer("max_tokens")
            : first + tokens.size();
    return Preprocessing.encoded(call.input().renamed(index), size, mode(), ops);
  }
}
