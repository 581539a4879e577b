"""The manual's spark-submit command, on executors that are processes of their own."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import onnxruntime
import pandas as pd
import pyspark
import pytest
from product import ROOT, TARGET, shared
from sklearn.metrics import r2_score

HOME = Path(pyspark.__file__).parent
DRIVER = """
import java.nio.file.Path;
import org.apache.spark.sql.SparkSession;
import org.descrambler.Descrambler;
import org.descrambler.spark.SparkDescrambler;

public class Driver {
  public static void main(String[] args) throws Exception {
    try (SparkSession spark = SparkSession.builder().getOrCreate()) {
      for (int i = 0; i < args.length; i += 3) {
        var rows = spark.read().parquet(args[i + 1]).repartition(4);
        SparkDescrambler.run(Descrambler.open(Path.of(args[i])).explaining().effort(0), rows, rows.columns())
            .save(Path.of(args[i + 2]));
      }
    }
  }
}
"""


def submit(folder, *words):
    """Takes the manual's command up to its class."""
    options = re.search(r"(SPARK_LOCAL_IP.*?)--class", (ROOT / "docs/spark.md").read_text(), re.DOTALL)[1]
    settings = f"--conf spark.ui.enabled=false --conf spark.local.dir={folder} "
    path = f"{HOME / 'bin'}{os.pathsep}{os.environ['PATH']}"
    environment = {"PATH": path, "SPARK_HOME": str(HOME), "SPARK_SCALA_VERSION": "2.13"}
    done = subprocess.run(
        ["bash", "-c", f'{options}{settings} "$@"', "bash", *map(str, words)],
        cwd=ROOT,
        env=os.environ | environment | {"PYSPARK_PYTHON": sys.executable},
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert done.returncode == 0, done.stderr[-3000:]


def test_a_driver_saves_reports_for_onnx_and_dl4j_from_scalar_columns(tmp_path):
    (tmp_path / "Driver.java").write_text(DRIVER)
    jars = [HOME / "jars/*", TARGET / "app/lib/*", *ROOT.glob("descrambler-spark/target/*.jar")]
    classes = os.pathsep.join(map(str, jars))
    subprocess.run(["javac", "-proc:none", "-cp", classes, "Driver.java"], cwd=tmp_path, check=True)
    subprocess.run(["jar", "cf", "driver.jar", "Driver.class"], cwd=tmp_path, check=True)
    pipes, case = pd.read_csv(shared("laws/pipe.csv")), shared("cases/libraries/dl4j-double-label-normalizer")
    pipes.to_parquet(tmp_path / "pipes.parquet")
    rows = pd.read_csv(case / "rows.csv")
    rows.drop(columns=["u", "v"]).assign(y=rows[["u", "v"]].values.tolist()).to_parquet(
        tmp_path / "r.parquet"
    )

    onnx = (shared("laws/pipe.onnx"), tmp_path / "pipes.parquet", tmp_path / "onnx")
    dl4j = (case / "standard.zip", tmp_path / "r.parquet", tmp_path / "dl4j")
    submit(tmp_path, "--class", "Driver", tmp_path / "driver.jar", *onnx, *dl4j)

    found, other = (json.loads((job[2] / "result.json").read_text()) for job in (onnx, dl4j))
    given = onnxruntime.InferenceSession(onnx[0]).run(None, {"x": pipes.values[:, :-1].astype(np.float32)})[0]
    assert found["task"]["rSquared"] == pytest.approx(r2_score(pipes.friction, given), abs=1e-6)
    assert (found["uses"]["inputs"], found["uses"]["quantity"]) == (list(pipes.columns[:-1]), "friction")
    assert other["task"]["rSquared"] > 0.99
    assert all((job[2] / "report.html").exists() for job in (onnx, dl4j))


def test_the_job_saves_moments_that_keep_the_names(product, tmp_path):
    pipes = pd.read_csv(shared("laws/pipe.csv"))
    pipes.to_parquet(tmp_path / "pipes.parquet")
    (jar,) = ROOT.glob("descrambler-spark/target/descrambler-spark-*[0-9].jar")
    files = (shared("laws/pipe.onnx"), tmp_path / "pipes.parquet", tmp_path / "m.npz")
    submit(tmp_path, "--class", "org.descrambler.spark.SparkJob", jar, *files, *pipes.columns)
    uses = product.run(files[0], tmp_path / "o", "--moments", files[2], "--uses")["uses"]
    assert (uses["inputs"], uses["quantity"]) == (list(pipes.columns[:-1]), "friction")
