"""Made-up output in the form of each peer's. Every run has 4 threads, 1,024 keys and 10% updates."""


def synchrobench(rate=2500.5, is_right=True):
    return f"""\
Set type     : skip list
Duration     : 200
Initial size : 1024
Nb threads   : 4
Value range  : 2048
Seed         : 0
Update rate  : 10
Alternate    : 0
Efffective   : 1
Set size     : 1024
Thread 0
  #add        : 7
Set size      : 1025 (expected: {1025 if is_right else 1026})
Duration      : 201 (ms)
#txs          : 500 ({rate} / s)
#read txs     : 450 (9.000000 / s)
#eff. upd rate: 9.900000
"""


def java(rate=2500.5, is_right=True):
    assert is_right, "it checks nothing"
    return f"""\
  Number of threads:       \t4
  Length:                  \t200 ms
  Write ratio:             \t10 %
  WriteAll ratio:          \t0 %
  Size:                    \t1024 elts
  Range:                   \t2048 elts
  Benchmark:               \tlists.lockbased.Lazy
  Throughput (ops/s):       \t{rate / 1000}E3
"""


def ascylib(rate=2500.5, is_right=True):
    return f"""\
** rounding up initial (to make it power of 2): old: 1000 / new: 1024
## Initial: 1024 / Range: 2000 /
** rounding up range (to make it power of 2): old: 2000 / new: 2048
#BEFORE size is: 1024
{"" if is_right else "// WRONG size. 1024 + 3 != 1024"}
    : total      | success    | succ %      | total %     | effective %
srch: 450        | 220        |       48.9% |       89.9% |
insr: 25         | 12         |       48.0% |        5.1% |        2.4%
#txs 4\t({rate}
#Mops 0.003
"""


def clht(rate=2500.5, is_right=True):
    return f"""\
# using: SOME-TABLE
## Initial: 1024 / Range: 2048
{"" if is_right else "######      SIZE missmatch"}
    : total      | success    | succ %      | total %
puts: 25         | 12         |       48.0% | 5.0%
gets: 450        | 220        |       48.9% | 90.0%
#txs 4\t({rate}
#Mops 0.003
"""


def setbench(rate=2500.5, is_right=True):
    return f"""\
binary=./bin/tree.debra
MILLIS_TO_RUN=200
INS=5
DEL=5
RQ=0
MAXKEY=2048
PREFILL_THREADS=4
DESIRED_PREFILL_SIZE=-1
TOTAL_THREADS=4
WORK_THREADS=4
validate_result={"success" if is_right else "fail"}
total_ops=500
find_throughput=7
total_throughput={rate}
total throughput              : {rate}
"""


CHECKED = [synchrobench, ascylib, clht, setbench]
ALL = [*CHECKED, java]
