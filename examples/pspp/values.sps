* Each lens shows what its expression comes to.

* A value that is set above flows into later expressions.
COMPUTE #rate = 0.25.
* exprls: expect 125.
COMPUTE gross = 100 * (1 + #rate).

* Where a variable is not known, hover tries telling values.
IF (age >= 18 AND consent = 'y') eligible = 1.

* A sample stands in for a variable, here and in all that follows from it.
* exprls: let visits = 3.
COMPUTE fee = 40 * visits.
* exprls: expect true.
SELECT IF fee > 100.
EXECUTE.

* With data, each expression is run on the cases.
DATA LIST LIST /id weight height * born (EDATE10).
BEGIN DATA
1 70 1.75 05.02.1990
2 58 1.62 30.11.2009
3 999 1.80 17.06.1975
4 95 1.71 01.01.1968
5 81 1.93 23.08.2001
END DATA.
MISSING VALUES weight (999).

COMPUTE bmi = weight / height ** 2.
COMPUTE years = DATEDIFF(DATE.DMY(1, 1, 2025), born, 'years').
SELECT IF years >= 18.
DO IF bmi >= 30.
  COMPUTE excess = weight - 30 * height ** 2.
END IF.
LIST.
