* The whole job is run on its data, and each lens says what a step did.
* Click one to see the data there.

SET DECIMAL=COMMA.
GET DATA /TYPE=TXT /FILE='job.csv' /DELIMITERS=';' /FIRSTCASE=2
  /VARIABLES=id F4 town A8 income F8 q1 F1 q2 F1 q3 F1.
SET DECIMAL=DOT.
MISSING VALUES income (-99) q1 TO q3 (9).

* Hover on the call to see what it expands to.
DEFINE !reverse (item = !TOKENS(1) /top = !DEFAULT(6) !TOKENS(1))
COMPUTE !CONCAT(!item, r) = !top - !item.
!ENDDEFINE.
!reverse item = q3.

COMPUTE score = MEAN.2(q1, q2, q3r).
RECODE income (MISSING=SYSMIS) (LO THRU 30000=1) (LO THRU 50000=2) (ELSE=3) INTO band.
SELECT IF NOT MISSING(band).

* Hover on a variable to see its distribution.
AGGREGATE OUTFILE=* /BREAK=town /people=N /score=MEAN(score).
LIST.
