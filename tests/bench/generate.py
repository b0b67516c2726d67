"""Realistic files of any length, in which every block differs."""

import random
from collections.abc import Callable, Iterator

Block = Callable[[int, random.Random], str]


def dialplan(n: int, r: random.Random) -> str:
    status = r.choice(["BUSY", "NOANSWER", "CONGESTION", "CHANUNAVAIL"])
    return f"""\
[site-{n}]
; Calls for desk {r.randrange(100, 999)}, with retries and a night mode.
exten => _{r.randrange(2, 9)}{n}XX,1,NoOp(Call from ${{CALLERID(num)}} to ${{EXTEN}})
 same => n,Set(TRIES_{n}=0)
 same => n,Set(RING=$[{r.randrange(3, 9)} * {r.randrange(4, 7)}])
 same => n,GotoIf($["${{NIGHT_{n}}}" = "{r.choice(["yes", "on"])}"]?closed)
 same => n(again),Dial(PJSIP/desk{n}-{r.randrange(99)},${{RING}},tT)
 same => n,Set(TRIES_{n}=$[${{TRIES_{n}}} + 1])
 same => n,GotoIf($["${{DIALSTATUS}}" = "{status}" & ${{TRIES_{n}}} < {r.randrange(2, 6)}]?again)
 same => n,ExecIf($[${{LEN(${{CALLERID(num)}})}} > {r.randrange(4, 11)}]?Set(CDR(userfield)=outside-{n}))
 same => n,Playback(custom/sorry-{r.randrange(50)})
 same => n(closed),VoiceMail({n}@office,u)
 same => n,Hangup()
exten => {n}00,1,Answer()
 same => n,Wait({r.randrange(1, 4)})
 same => n,Queue(support-{n},t,,,{r.randrange(30, 300)})
 same => n,Hangup()

"""


def call(n: int) -> str:
    """A test that takes 50 steps, in a context of its own."""
    return f"""\
[route-{n}]
; exprls: call 0{n}55@route-{n} --callerid 200 --given DIALSTATUS=BUSY
; exprls: runs Dial(PJSIP/+49{n}55@trunk-8,*)
exten => _0X.,1,Set(NUMBER=+49${{EXTEN:1}})
 same => n,Set(TRY=0)
 same => n,While($[${{TRY}} < 8])
 same => n,Set(TRY=$[${{TRY}} + 1])
 same => n,Gosub(trunk,1(${{TRY}}))
 same => n,EndWhile()
exten => trunk,1,Dial(PJSIP/${{NUMBER}}@trunk-${{ARG1}},30)
 same => n,Return()
"""


def ael(n: int, r: random.Random) -> str:
    return f"""\
context site-{n} {{
    _{n}XX => {{
        tries = 0;
        while (${{tries}} < {r.randrange(2, 6)}) {{
            Dial(PJSIP/desk{n},{r.randrange(10, 40)});
            if ("${{DIALSTATUS}}" = "BUSY") {{ Busy({r.randrange(2, 9)}); }}
            tries = ${{tries}} + 1;
        }}
    }}
}}
"""


def pspp(n: int, r: random.Random) -> str:
    return f"""\
* Section {n}: household scores.
COMPUTE score{n} = (q{n}a + q{n}b * {r.randrange(2, 9)}) / {r.randrange(2, 20)}.
IF (age >= {r.randrange(15, 70)} AND region = {r.randrange(1, 12)}) group{n} = {r.randrange(1, 5)}.
DO IF MISSING(income{n}).
  COMPUTE band{n} = {r.randrange(90, 99)}.
ELSE IF income{n} > {r.randrange(1000, 90000)}.
  COMPUTE band{n} = RND(income{n} / {r.randrange(100, 900)}).
END IF.
RECODE q{n}c (1 THRU {r.randrange(2, 5)} = 1) (ELSE = 0) INTO flag{n}.
COMPUTE mean{n} = MEAN.2(q{n}a, q{n}b, q{n}c).
VARIABLE LABELS score{n} 'Score of section {n}'.
FREQUENCIES VARIABLES=band{n} flag{n}.

"""


def aime(n: int, r: random.Random) -> str:
    return f"""\
integer
step{n}(integer limit)
{{
    integer i, sum;
    i = 0;
    sum = {r.randrange(100)};
    while (i < limit) {{
        sum += i * {r.randrange(2, 9)} % {r.randrange(3, 50)};
        i += 1;
    }}
    return sum > {r.randrange(1000)} ? sum : -sum;
}}

"""


def aster(n: int, r: random.Random) -> str:
    return f"""\
# Order {n}
PRICES{n} = ({r.randrange(99)}, {r.randrange(99)}, {r.randrange(99)});
TOTAL{n} = PRICES{n}[1] + PRICES{n}[2] * {r.randrange(2, 9)};
NOTE{n} = IF(TOTAL{n} > {r.randrange(500)}, "large {{TOTAL{n}}}", "small");
"""


def evaluator(n: int, r: random.Random) -> str:
    return f"""\
speed{n} = {r.randrange(1, 99)}.5 * (level + {r.randrange(9)});
label{n} = "speed " + speed{n};
"""


def python(n: int, r: random.Random) -> str:
    return f"""\
def handle_{n}(items, limit={r.randrange(100)}):
    total = {r.randrange(10)}
    for item in items:
        if item.size > limit and item.kind == "kind{r.randrange(50)}":
            total += item.size * {r.randrange(2, 9)}
        else:
            total -= len(item.name) // {r.randrange(2, 9)}
    return {{"name": "handle_{n}", "total": total}}


"""


BLOCKS: dict[str, Block] = {
    "extensions.conf": dialplan,
    "extensions.ael": ael,
    "survey.sps": pspp,
    "steps.aime": aime,
    "orders.aster": aster,
    "game.expeval": evaluator,
    "module.py": python,
}


def generate(name: str, lines: int) -> str:
    def blocks() -> Iterator[str]:
        r, written, n = random.Random(1), 0, 0
        while written < lines:
            n += 1
            block = BLOCKS[name](n, r)
            written += block.count("\n")
            yield block

    text = "".join(blocks())
    return text + "0\n" if name.endswith(".expeval") else text


def cases(count: int) -> str:
    """Syntax with which PSPP writes `cases.sav`, of 30 variables."""
    return f"""\
SET SEED=1.
INPUT PROGRAM.
LOOP id = 1 TO {count}.
COMPUTE house = TRUNC(UNIFORM({count // 3})).
COMPUTE region = TRUNC(UNIFORM(12)).
COMPUTE age = TRUNC(UNIFORM(80)) + 16.
COMPUTE income = UNIFORM(90000).
DO REPEAT q = q1 TO q25.
COMPUTE q = TRUNC(UNIFORM(6)) + 1.
END REPEAT.
END CASE.
END LOOP.
END FILE.
END INPUT PROGRAM.
SAVE OUTFILE='cases.sav'.
"""


JOB = """\
RECODE q1 TO q25 (6=SYSMIS).
RECODE age (LO THRU 29=1) (30 THRU 49=2) (50 THRU HI=3) INTO band.
COMPUTE score = MEAN.20(q1 TO q25).
SORT CASES BY house.
AGGREGATE OUTFILE=* MODE=ADDVARIABLES /BREAK=house /earned=SUM(income).
AGGREGATE OUTFILE=* /BREAK=region band /n=N /score=MEAN(score) /earned=MEAN(earned).
LIST.
"""
