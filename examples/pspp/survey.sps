* A cleaning script with some of the usual slips. exprls marks each of them.

GET FILE='wave1.sav'.
MISSING VALUES income (99999).

COMPUTE seconds_a_week = 7 * 24 * 60 * 60.
COMPUTE fieldwork_end = DATESUM(DATE.DMY(31, 1, 2024), 1, 'months').

IF (income = 99999) refused = 1.

* Flag the northern regions
IF (region = 1) north = 1.

IF (region = 3 OR 4) south = 1.
SELECT IF (18 <= age <= 64).

DO IF hours > 30.
  COMPUTE status = 1.
ELSE IF MISSING(hours).
  COMPUTE status = 9.
END IF.

COMPUTE wage = ROUND(income / hours).
EXECUTE.
