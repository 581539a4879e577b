package org.descrambler.internal.criteria;

import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.descrambler.spi.Criterion;
import org.descrambler.spi.InputException;

/** A criterion whose options are each checked against a pattern. */
abstract class Configurable implements Criterion {
  /** An option's name, the values that it takes, and the same for people. */
  record Setting(String name, String pattern, String expected) {
    static Setting count(String name) {
      return new Setting(name, "[1-9]\\d{0,5}", "a positive whole number");
    }

    static Setting choice(String name, String... values) {
      return new Setting(name, String.join("|", values), String.join(" or ", values));
    }
  }

  private final Map<String, String> options;
  private final List<Setting> settings;

  Configurable(Map<String, String> options, Setting... settings) {
    this.options = Collections.unmodifiableMap(new TreeMap<>(options));
    this.settings = List.of(settings);
  }

  abstract Criterion withOptions(Map<String, String> changed);

  @Override
  public Map<String, String> options() {
    return options;
  }

  @Override
  public Criterion with(String option, String value) {
    Setting setting =
        settings.stream()
            .filter(s -> s.name().equals(option))
            .findFirst()
            .orElseThrow(
                () ->
                    new InputException(
                        "The criterion "
                            + name()
                            + " has no option \""
                            + option
                            + "\". Its options are: "
                            + settings.stream().map(Setting::name).collect(Collectors.joining(", "))
                            + "."));
    if (!value.matches(setting.pattern())) {
      throw new InputException(
          "The option "
              + option
              + " of "
              + name()
              + " cannot be \""
              + value
              + "\". Give "
              + setting.expected()
              + ".");
    }
    Map<String, String> changed = new HashMap<>(options);
    changed.put(option, value);
    return withOptions(changed);
  }

  boolean is(String option, String value) {
    return value.equals(options.get(option));
  }

  int count(String option, int otherwise) {
    return Integer.parseInt(options.getOrDefault(option, Integer.toString(otherwise)));
  }
}
