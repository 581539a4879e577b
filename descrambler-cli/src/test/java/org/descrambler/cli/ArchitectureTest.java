package org.descrambler.cli;

import static com.tngtech.archunit.base.DescribedPredicate.not;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.core.domain.properties.HasName.Predicates.nameMatching;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaAccess;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.library.dependencies.SliceAssignment;
import com.tngtech.archunit.library.dependencies.SliceIdentifier;
import java.io.IOException;
import java.util.List;
import org.descrambler.contract.Signatures;
import org.descrambler.spi.ActivationPropagator;
import org.descrambler.spi.Network;
import org.descrambler.spi.Trials;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
  private static final JavaClasses CLASSES =
      new ClassFileImporter()
          .withImportOption(
              location -> !location.contains("test-classes") && !location.contains("-tests.jar"))
          .importPackages("org.descrambler");

  /**
   * The steps, each after those that it may use. The evaluator serves the schema too, so it comes
   * before it.
   */
  private static final List<String> STEPS =
      List.of(
          "read",
          "plan",
          "evaluate",
          "schema",
          "gather",
          "uses",
          "equation",
          "shapley",
          "ensemble",
          "solve",
          "analyse",
          "reduce",
          "export",
          "save");

  /** The API's types that hold no machinery, and that steps may therefore use. */
  private static final String VALUES =
      "(\\[L)?org\\.descrambler\\.(Axis|ColumnUse|Dependence|Explanation|Directions|Interaction|Residuals|Skipped|Statement|Variable|Fidelity|Significance|Task|Picture|Prediction|Quantity|ReducedModel|ReportLevel|Control|Cost|Equivalence|Export|Group|History\\$Entry|Provenance|Solver|Validation)(\\$.*)?;?";

  private static final DescribedPredicate<JavaClass> FACADES =
      resideInAPackage("org.descrambler").and(not(nameMatching(VALUES)));

  private static String[] packages(List<String> steps) {
    return steps.stream()
        .map(step -> "org.descrambler.internal." + step + "..")
        .toArray(String[]::new);
  }

  @Test
  void importsRunOneWay() {
    SliceAssignment packagesWithTheValuesApart =
        new SliceAssignment() {
          @Override
          public SliceIdentifier getIdentifierOf(JavaClass type) {
            if (!type.getPackageName().startsWith("org.descrambler"))
              return SliceIdentifier.ignore();
            if (type.getName().matches(VALUES)) return SliceIdentifier.of("values");
            return SliceIdentifier.of(type.getPackageName());
          }

          @Override
          public String getDescription() {
            return "packages, with the API's values apart from its facades";
          }
        };
    slices().assignedFrom(packagesWithTheValuesApart).should().beFreeOfCycles().check(CLASSES);
  }

  @Test
  void theRootPackageHoldsThePublicApiAndThePipelineAlone() {
    classes()
        .that()
        .resideInAPackage("org.descrambler")
        .and()
        .areTopLevelClasses()
        .and()
        .haveNameNotMatching(".*\\.(package-info|Pipeline)")
        .should()
        .bePublic()
        .check(CLASSES);
  }

  @Test
  void aStepKnowsNeitherLaterStepsNorTheFacades() {
    for (int i = 0; i < STEPS.size(); i++) {
      noClasses()
          .that()
          .resideInAnyPackage(packages(STEPS.subList(i, i + 1)))
          .should()
          .dependOnClassesThat(
              FACADES.or(resideInAnyPackage(packages(STEPS.subList(i + 1, STEPS.size())))))
          .check(CLASSES);
    }
  }

  @Test
  void onlyTheFacadesCallTheSteps() {
    noClasses()
        .that(not(FACADES))
        .and()
        .resideOutsideOfPackages(packages(STEPS))
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(packages(STEPS))
        .check(CLASSES);
  }

  @Test
  void onlyTheEvaluatorAndThePassRunAModel() {
    DescribedPredicate<JavaAccess<?>> runningAModel =
        DescribedPredicate.describe(
            "opens or runs a model",
            access -> {
              JavaClass owner = access.getTargetOwner();
              if (owner.isAssignableTo(Network.class))
                return access
                    .getName()
                    .matches("signals|evaluator|unsaturatedEvaluator|normaliser|trials|masks");
              return owner.isAssignableTo(ActivationPropagator.class)
                  || owner.isAssignableTo(Trials.class);
            });
    noClasses()
        .that()
        .resideInAnyPackage(
            "org.descrambler",
            "org.descrambler.internal..",
            "org.descrambler.analysis",
            "org.descrambler.report..")
        .and()
        .resideOutsideOfPackage("..evaluate")
        .and()
        .haveNameNotMatching(".*\\.gather\\.BatchRunner")
        .should()
        .accessTargetWhere(runningAModel)
        .check(CLASSES);
  }

  @Test
  void whatAModelUsesNeedsOnlyItsFunction() {
    noClasses()
        .that()
        .resideInAnyPackage(
            "..internal.uses..",
            "..internal.equation",
            "..internal.shapley",
            "..internal.ensemble",
            "..internal.function")
        .should()
        .dependOnClassesThat(
            resideInAnyPackage("..plan", "..evaluate", "..schema", "..gather", "..export")
                .or(nameMatching(".*\\.(Network|DenseLayer|Batch|Tap)")))
        .check(CLASSES);
  }

  @Test
  void measurementsKnowNoRulesAndRulesNoWords() {
    noClasses()
        .that()
        .resideInAPackage("..uses.measure")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("..uses.rule", "..uses.wording")
        .check(CLASSES);
    noClasses()
        .that()
        .resideInAPackage("..uses.rule")
        .should()
        .dependOnClassesThat(resideInAPackage("..uses.wording").or(nameMatching(".*\\.Statement")))
        .check(CLASSES);
  }

  @Test
  void solvingSeesNoModelAndNoFile() {
    noClasses()
        .that()
        .resideInAPackage("..internal.solve")
        .should()
        .dependOnClassesThat(
            resideInAnyPackage(
                    "..evaluate",
                    "..schema",
                    "..gather",
                    "..internal.files",
                    "java.io",
                    "java.nio..")
                .or(nameMatching(".*\\.(Network|DenseLayer|SampleSource|Job|Plan|TapSite)")))
        .check(CLASSES);
  }

  @Test
  void savingNeitherRunsTheModelNorComputes() {
    noClasses()
        .that()
        .resideInAPackage("..internal.save")
        .should()
        .dependOnClassesThat(
            resideInAnyPackage("..evaluate", "..export")
                .or(nameMatching(".*\\.(Analysis|Matrices|TapSolver|TapArrays)")))
        .check(CLASSES);
  }

  @Test
  void noStepAsksWhetherACriterionIsMatch() {
    noClasses()
        .that()
        .resideInAnyPackage(packages(STEPS))
        .should()
        .dependOnClassesThat()
        .haveSimpleName("Match")
        .check(CLASSES);
  }

  @Test
  void adaptersImportNothingInternalFromTheCoreOrTheDataModule() {
    noClasses()
        .that()
        .resideInAnyPackage("..onnx..", "..keras..", "..dl4j..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("org.descrambler.internal..", "org.descrambler.data.internal..")
        .check(CLASSES);
  }

  @Test
  void kerasUsesOnePackageOfTheOnnxAdapter() {
    noClasses()
        .that()
        .resideInAPackage("..keras..")
        .should()
        .dependOnClassesThat(
            resideInAPackage("org.descrambler.onnx..")
                .and(not(resideInAPackage("org.descrambler.onnx.internal.runtime"))))
        .check(CLASSES);
  }

  @Test
  void onlyAdaptersKnowAFramework() {
    noClasses()
        .that()
        .resideOutsideOfPackages("..onnx..", "..keras..", "..dl4j..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("ai.onnx..", "ai.onnxruntime..", "org.deeplearning4j..", "org.nd4j..")
        .check(CLASSES);
  }

  private static List<String> signatures() {
    return Signatures.of(
        CLASSES.stream()
            .filter(type -> !type.getPackageName().matches(".*\\.(internal|cli).*"))
            .map(JavaClass::reflect));
  }

  @Test
  void noPublicSignatureExposesAnInternalType() {
    assertThat(signatures()).isNotEmpty().noneMatch(signature -> signature.contains(".internal."));
  }

  @Test
  void everyReleasedSignatureIsStillThere() throws IOException {
    Signatures.assertPinned(signatures());
  }
}
