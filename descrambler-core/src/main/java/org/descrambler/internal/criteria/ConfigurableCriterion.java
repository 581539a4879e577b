package org.descrambler.internal.criteria;

import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Stream;
import org.descrambler.spi.Criterion;
import org.descrambler.spi.InputException;

/** A criterion whose options are each checked against a pattern. */
abstract class ConfigurableCriterion implements Criterion {
  /** An option's name, the values that it takes, and the same for people. */
  record Setting(String name, String pattern, String expected) {
    static Setting count(String name) {
      return new Setting(name, "[1-9]\\d{0,5}", "a positive whole number");
    }

    static Setting choice(String name, String... values) {
      return new Setting(name, String.join("|", values), String.join(" or ", values));
    }
  }

  /** What a criterion is, whatever its options. */
  record About(
      String name,
      Goal goal,
      String description,
      Function<Map<String, String>, Criterion> maker,
      Setting... settings) {}

  private final About about;
  private final Map<String, String> options;

  ConfigurableCriterion(About about, Map<String, String> options) {
    this.about = about;
    this.options = Collections.unmodifiableMap(new TreeMap<>(options));
  }

  @Override
  public String name() {
    return about.name();
  }

  @Override
  public String description() {
    return about.description();
  }

  @Override
  public boolean concurrent() {
    return true;
  }

  @Override
  public Goal goal() {
    return about.goal();
  }

  @Override
  public Map<String, String> options() {
    return options;
  }

  @Override
  public Criterion with(String option, String value) {
    if (about.settings().length == 0) return Criterion.super.with(option, value);
    List<String> names = Stream.of(about.settings()).map(Setting::name).toList();
    if (!names.contains(option))
      throw new InputException(
          "The criterion %s has no option \"%s\". Its options are: %s.",
          name(), option, String.join(", ", names));
    Setting setting = about.settings()[names.indexOf(option)];
    if (!value.matches(setting.pattern()))
      throw new InputException(
          "The option %s of %s cannot be \"%s\". Give %s.",
          option, name(), value, setting.expected());
    Map<String, String> changed = new HashMap<>(options);
    changed.put(option, value);
    return about.maker().apply(changed);
  }

  boolean is(String option, String value) {
    return value.equals(options.get(option));
  }

  int count(String option, int otherwise) {
    return Integer.parseInt(options.getOrDefault(option, Integer.toString(otherwise)));
  }
}
