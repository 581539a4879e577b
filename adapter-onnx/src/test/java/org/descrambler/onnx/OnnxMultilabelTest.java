package org.descrambler.onnx;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.descrambler.onnx.MadeInPython.expected;
import static org.descrambler.onnx.MadeInPython.model;
import static org.descrambler.onnx.MadeInPython.table;

import java.io.IOException;
import org.descrambler.Result;
import org.descrambler.Task;
import org.descrambler.data.Samples;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** MLPClassifiers and a MultiOutputClassifier from scikit-learn, of several yes-or-no labels. */
class OnnxMultilabelTest {
  @ParameterizedTest
  @CsvSource({"two-labels, p q", "three-labels, p q r", "multi-output, p q r"})
  void allLabelsAreScoredTogetherByTheirProbabilities(String name, String labels)
      throws IOException {
    Task task =
        model(name)
            .effort(0)
            .explain(Samples.from(table(name)).targets(labels.split(" ")))
            .task()
            .orElseThrow();

    assertThat(task.accuracy()).isEmpty();
    assertThat(task.rSquared().orElseThrow()).isCloseTo(expected(name, "score"), within(1e-5));
  }

  @Test
  void oneLabelAloneIsNotScoredAsIfTheLabelsWereRivalClasses() {
    Result result =
        model("three-labels")
            .effort(0)
            .explain(Samples.from(table("three-labels")).targets("q").dropColumns("p", "r"));

    assertThat(result.task()).isEmpty();
    assertThat(result.notes()).anyMatch(note -> note.contains("a yes or no of its own"));
  }
}
