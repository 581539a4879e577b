package org.descrambler.internal.expression;

/** A power of a column, or of a function of a sum. */
public sealed interface Factor {
  Constant exponent();

  Factor toThe(Constant exponent);

  /** The value that is raised to the exponent. */
  double base(double[] row);

  boolean hasBaseOf(Factor other);

  /** A power of the column with this index. */
  record Column(int index, Constant exponent) implements Factor {
    @Override
    public Column toThe(Constant other) {
      return new Column(index, other);
    }

    @Override
    public double base(double[] row) {
      return row[index];
    }

    @Override
    public boolean hasBaseOf(Factor other) {
      return other instanceof Column column && column.index == index;
    }
  }

  /** A power of a function of a sum. */
  record Call(Operation operation, Sum argument, Constant exponent) implements Factor {
    public static Call of(Operation operation, Term... terms) {
      return new Call(operation, Sum.of(terms), Constant.ONE);
    }

    @Override
    public Call toThe(Constant other) {
      return new Call(operation, argument, other);
    }

    public Call with(Sum other) {
      return new Call(operation, other, exponent);
    }

    @Override
    public double base(double[] row) {
      return operation.apply(argument.evaluate(row));
    }

    @Override
    public boolean hasBaseOf(Factor other) {
      return other instanceof Call call
          && call.operation == operation
          && call.argument.equals(argument);
    }

    /** Whether it is a sum in brackets, with no exponent. */
    public boolean isPlainGroup() {
      return operation == Operation.GROUP && !exponent.fitted() && exponent.value() == 1;
    }
  }
}
