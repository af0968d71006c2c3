"""Which column holds what, and what each status means."""

from math import inf

import pytest

from wearout import DataError

TWO = [(10, 10, 1), (20, inf, 1)]
GROUPED = [(10, 10, 1), (20, inf, 3)]
MIXED = [(10, 10, 1), (20, inf, 1), (0, 5, 1), (7, 9, 1)]


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        (
            "Number in Group,State F/S,Time to State,Temp (K),Subset ID|1,F,10,406,A|3,S,20,406,A",
            GROUPED,
        ),
        ("Number in State,State F or S,State End Time (hr)|1,F,10|3,S,20", GROUPED),
        ("Last Inspected,State F or S,State End Time|10,F,10|15,S,20|0,F,5|7,F,9", MIXED),
        ("Time,Censor,Frequency|10,F,1|20,C,3", GROUPED),
        ("Start,End|10,10|20,*|*,5|7,9", MIXED),
        ("Start,End,Freq|0,5,0|5,*,2", [(0, 5, 0), (5, inf, 2)]),
        ("Time,Censor,Freq|10,Failed,1|20,Right,3", GROUPED),
        ("category,time,quantity|F,10,1|C,20,3", GROUPED),
        ("X,C,N|10,F,1|20,SUSP,3", GROUPED),
        ("failures,right censored|10,20|15,", [(10, 10, 1), (15, 15, 1), (20, inf, 1)]),
        ("Suspension times,Failure times|20,10", TWO),
        ("Failures,Suspensions|Hours,Hours|10,20", TWO),
        ("Failures,Survivors,Qty|10,,1|,20,3", GROUPED),
        ("xl,xr|10,10|20,|,5|7,9", MIXED),
        ("time,cens,upper|10,none,|20,right,|5,left,|7,interval,9", MIXED),
        ("lower_bound,upper_bound,event|10,10,1|20,inf,0|0,5,0|7,9,0", MIXED),
        ('"","time","status"|"1",10,1|"2",20,0', TWO),
        ("time,time2|10,10|20,NA|NA,5|7,9", MIXED),
        ("left,right|10,10|20,-1|0,5|7,9", MIXED),
        ("hours,event,count|10,Failed,1|20,Censored,3", GROUPED),
        ("TIME_TO_FAILURE [h],isCensored|10,FALSE|20,TRUE", TWO),
        ("Pump hours,Result|10,Fail|20,Pass", TWO),
        ("Hours,Suspended|10,0|20,1", TWO),
        ("Hours,Failed?|10,yes|20,no", TWO),
        ("Hours,Event|10,T|20,F", TWO),
        ("Hours,Status|10,1.0|20,0.0", TWO),
        ("Hours,Status (0 = failed)|10,0|20,1", TWO),
        ("Hours,Status (1=censored)|10,0|20,1", TWO),
        ("Hours,State,Status|10,Ohio,F|20,Utah,S", TWO),
        ("Start,End,Hours,Status|2020-01-01,2020-02-01,10,F|2020-01-01,,20,S", TWO),
        ("No.,Hours,Status|1,10,F|2,20,S|3,5,L", MIXED[:3]),
        ("Bearing|10|20", [(10, 10, 1), (20, 20, 1)]),
        ("10|20", [(10, 10, 1), (20, 20, 1)]),
    ],
)
def test_usual_layouts_need_no_options(read, spans, text, rows):
    assert spans(read(text)) == rows


@pytest.mark.parametrize(
    ("text", "options", "rows"),
    [
        ("time,status|10,2|20,1", {"failed_code": "2"}, TWO),
        ("time,status|10,0|20,1", {"failed_code": 0}, TWO),
        ("time,status|20,1", {"failed_code": "2"}, TWO[1:]),
        ("time,status|10,S|20,F", {"failed_code": "s"}, TWO),
        ("time,status|10,worn|20,fine", {"failed_code": "Worn"}, TWO),
        (
            "time,mode|10,1|20,0|30,2",
            {"failed_code": "1,2", "status_column": "mode"},
            [*TWO, (30, 30, 1)],
        ),
        ("x,c,xr|10,0,|20,1,|5,-1,|7,2,9", {"failed_code": "0"}, MIXED),
        ("hours,event|10,1|20,2|5,3", {"failed_code": "1,left=3"}, MIXED[:3]),
        ("Title|a,b,c|10,F,1|20,S,3", {"time_column": "A", "count_column": "3"}, GROUPED),
        ("Hours,Cycles,Status|1,10,F|2,20,S", {"time_column": "cycles"}, TWO),
        ("a,b|10,10|20,", {"lower_column": "a", "upper_column": "b"}, TWO),
        ("Hours,Status,Weight|10,F,7|20,S,8", {"ignore_columns": ["weight"]}, TWO),
    ],
)
def test_options(read, spans, text, options, rows):
    assert spans(read(text, **options)) == rows


@pytest.mark.parametrize(
    "text",
    [
        "x,status,tl,tr|10,F,2,50|20,S,-inf,inf",
        "time,event,Entry age,Right truncation|10,1,2,50|20,0,,",
    ],
)
def test_truncation(read, text):
    data = read(text)
    assert (data.entry.tolist(), data.truncation.tolist()) == ([2, 0], [50, inf])


def test_start_stop_and_event_is_delayed_entry(read, spans):
    data = read("start,stop,event|2,10,1|3,20,0")
    assert (spans(data), data.entry.tolist()) == (TWO, [2, 3])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,status|210,2|480,1", "holds '1' and '2'.*--failed-code"),
        ("Time,Censor|10,0|20,1", "--failed-code"),
        ("x,c|10,0|20,1", "--failed-code"),
        ("Time,State|10,0|20,1", "--failed-code"),
        ("Time,Status|10,C|20,S", "--failed-code"),
        ("Time,Status (1 = kept)|10,0|20,1", "--failed-code"),
        ("Time,Status|10,F|20,X", "Row 3 .* 'X' in column 'Status'"),
        ("Time,Status|10,F|20,", "Row 3 .* nothing in column 'Status'"),
        ("Time,Failure|10,F|20,none", "Row 3 .* 'none'"),
        ("Time,Status|10,interval", "two ends"),
        ("T,E|10,1|20,0", "'E'.*looks like a status"),
        ("Hours,Removal reason|10,worn|20,upgrade", "looks like a status"),
        ("Hours,Failure mode|10,wear|20,", "looks like a status"),
        ("Hours,Comment|10,|20,still running at the end", "looks like a status"),
        ("Hours,|10,|20,S", r"2 \(no heading\).*looks like a status"),
        ("Hours,Stk|10,1|20,1|500,10", "'Stk'.*looks like a count"),
        ("Hours,Status,#|10,F,2|20,S,2", "looks like a count"),
        ("Number,Hours|1041,10|1007,20|1100,25", "looks like a count"),
        ("Week,Failures,Survivors|1,3,97|2,5,92", "numbers of failures"),
        ("Hours,Failed,Survivors|10,1,1|20,0,1", "numbers of survivors"),
        ("Period,Failures,Survivors|1,3,97|2,5,92", "no column of times"),
        ("Failure times,Others|5,100|6,", "times of the survivors"),
        ("Failures,Survivors,Qty|10,20,3|15,,1", "side by side"),
        ("Hours,Cycles,Status|5,6,F", "'Hours' and 'Cycles'.*--time-column"),
        ("Hours,Status,,Hours,Status|5,F,,7,S", r"position \(1 and 4\)"),
        ("Hours,Status,Start age|50,F,5", "--entry-column"),
        ("Start,End,Status|0,100,F|100,200,S", "Row 3 .*--entry-column"),
        ("Start,End,Status|100,,F", "Row 2 .*says that it failed"),
        ("Start (h),End (days)|1,2", "different units"),
        ("Serial,Status|1041,F", "no column of times.*--time-column"),
        ("55h|60|70", "no column of times"),
        ("Hours,Status|0,F|35,F", r"Row 2 of .*life.csv \(Hours '0'.*fails at time 0"),
        ("Title||Hours,Status|5,F||-5,F", r"Row 6 of .*Hours '-5'.*negative"),
        ("Start,End|9,5", "Row 2 .*reversed"),
        ("Failures,Survivors|5,7|6,-8", r"Row 3 .*\(Survivors '-8'\)"),
    ],
)
def test_doubtful_tables_are_refused(read, text, message):
    with pytest.raises(DataError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("hours,event|10,1|20,2|5,3", {"failed_code": "1"}, "'2' and '3'.*left=3"),
        ("time,status|10,F|20,S", {"failed_code": "X"}, "not the value given"),
        ("time,status|10,F|20,S|5,?", {"failed_code": "F"}, r"'\?'"),
        ("time,status|10,1", {"failed_code": "up=1"}, "--failed-code is 'up=1'"),
        ("time|10", {"failed_code": "1"}, "no status column"),
        ("time|10", {"count_column": "qty"}, "--count-column names 'qty'.*'time'"),
        ("time|10", {"time_column": "time", "count_column": "time"}, "another option"),
        ("time|10", {"sheet": "1"}, "not a workbook"),
        ("time|10", {"decimal": ";"}, "--decimal is ';'"),
    ],
)
def test_wrong_options_are_refused(read, text, options, message):
    with pytest.raises(DataError, match=message):
        read(text, **options)


@pytest.mark.parametrize(
    ("text", "notes"),
    [
        ("Hours,Status|10,F|20,S", []),
        (
            "Hours,Status|10,1|20,0",
            ["Column 'Status' was read with '1' as failed and '0' as survived."],
        ),
        (
            "Hours,Lot|10,A7|20,B2",
            [
                "Column not used: 'Lot'.",
                "No status column was found, so every row was read as a failure.",
            ],
        ),
    ],
)
def test_notes_say_what_was_assumed(read, text, notes):
    assert list(read(text).notes) == notes


@pytest.mark.parametrize(
    ("text", "label"),
    [("Life (km)|5", "Life (km)"), ("Start (h),End (h)|1,2", "Time (hours)"), ("x|5", "Time")],
)
def test_time_label(read, text, label):
    assert read(text).time_label == label
