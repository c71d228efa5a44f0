"""Times as collars, trackers and spreadsheets write them."""

from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import pytest

import herdlab
from tests.analysis.tracks.drive import lines, read, refusal

START = datetime(2024, 5, 14, 11, 59, tzinfo=UTC)
# The second morning's fixes fall between the first's, so a lost date would mix them.
MORNINGS = [START + timedelta(days=day, minutes=2 * n + day) for day in (0, 1) for n in range(3)]
TWO_BOUTS = [[bout, time] for bout in "12" for time in (0, 120, 240)]


def collar(header, write, moments=MORNINGS, position="Latitude,Longitude"):
    cells = (write(moment) if callable(write) else moment.strftime(write) for moment in moments)
    return f"{header},{position}\n" + "".join(f"{cell},45.00{n},5\n" for n, cell in enumerate(cells))


def bouts_and_times(text, **options):
    return read(text, **options).table[["bout", "time"]].to_numpy().tolist()


def serial(moment):
    return moment.timestamp() / 86_400 + 25_569


def local(moment):
    return moment + timedelta(hours=12)


@pytest.mark.parametrize(
    ("header", "write"),
    [
        ("Date,Time", "%Y-%m-%d,%H:%M:%S"),
        ("TIME,DATE", "%H:%M,%d.%m.%Y"),
        ("Date,Time", "%m/%d/%Y,%I:%M:%S %p"),
        ("Date,Time,AM/PM", "%m/%d/%Y,%I:%M:%S,%p"),
        ("Time stamp,Period", "%Y-%m-%d %I:%M:%S,%p"),
        ("Date,Time,AM/PM", "%Y-%m-%d,%H:%M:%S,%p"),
        ("Date,Hour,Minute,ampm", "%Y-%m-%d,%I,%M,%p"),
        ("Date,Time", "%d/%m/%y,%H:%M:%S"),
        ("Date,Time", "%y-%m-%d,%H:%M:%S"),
        ("Date,Time", "%Y/%m/%d,%H:%M:%S"),
        ("Date,Time", "%d-%b-%y,%H:%M:%S"),
        ("Date,Time", "%Y%m%d,%H:%M:%S"),
        ("Date,Time", "%y%m%d,%H%M%S"),
        ("Date,Time", "%Y-%m-%d 00:00:00,1899-12-30 %H:%M:%S"),
        ("Date,Time", lambda moment: f"{int(serial(moment))},{moment:%H:%M:%S}"),
        ("Date,Time", "%m/%d/%Y 12:00:00 AM,%I:%M:%S %p"),
        ("calendar_date,time", "%Y-%m-%d,%H:%M:%S"),
        ("Date & Time [Local],Date & Time [GMT]", lambda moment: f"{local(moment):%F %R},{moment:%F %R}"),
        ("Datum,Uhrzeit", "%d.%m.%Y,%H:%M:%S"),
        ("Day,Time", "%d,%H:%M:%S"),
        ("GMT Time", "%m/%d/%Y %I:%M:%S %p"),
        ("date_time_utc", "%Y-%m-%dT%H:%M:%SZ"),
        ("Date & Time [GMT]", "%Y.%m.%d %H:%M"),
        ("Acquisition Time", '"%b %d, %Y %H:%M:%S"'),
        ("Zeitpunkt", "%Y-%m-%d %H:%M:%S UTC"),
        ("timestamp", "%Y%m%d%H%M%S"),
        ("timestamp", lambda moment: f"{moment.timestamp():.0f}"),
        ("epoch", lambda moment: f"{moment.timestamp() * 1000:.0f}"),
        ("DateTime", lambda moment: f"{serial(moment):.10f}"),
        (
            "timestamp",
            lambda moment: f"{local(moment):%d/%m/%Y %H:%M} +12:00" if moment.hour < 12 else f"{moment:%d/%m/%Y %H:%M}",
        ),
        ("Date,Hour,Minute", "%Y-%m-%d,%H,%M"),
        ("Date,Hour,Minute,Seconds", "%Y-%m-%d,%H,%M,0"),
        ("Year,Month,Day,Hour,Minute,Second", "%Y,%m,%d,%H,%M,%S"),
        ("Year,Julianday,Hour,Minute", "%y,%j,%H,%M"),
        ("Year,Month,Day,Time", "%Y,%m,%d,%H:%M:%S"),
        ("time,timestamp", "%H:%M:%S,%Y-%m-%d %H:%M:%S"),
        ("timestamp,hour,minute,day", "%Y-%m-%d %H:%M:%S,%H,%M,%a"),
        ("Fix Time,Date,Time,Birth date", "4%M,%Y-%m-%d,%H:%M:%S,2020-01-01"),
        ("received_time,Fix Time", "2024-06-01 00:%d:00,%Y-%m-%d %H:%M:%S"),
        (
            "LMT_Date,LMT_Time,UTC_Date,UTC_Time,SCTS_Date,SCTS_Time",
            lambda moment: f"{local(moment):%d.%m.%Y,%H:%M:%S},{moment:%d.%m.%Y,%H:%M:%S},01.06.2024,10:00:00",
        ),
    ],
)
def test_two_mornings_are_two_bouts(header, write):
    assert bouts_and_times(collar(header, write)) == TWO_BOUTS


def test_two_mornings_in_metres_are_two_bouts_too():
    text = collar("Date,Time", "%Y-%m-%d,%H:%M:%S", position="y,x")
    assert bouts_and_times(text) == [[bout, 43_080 + 60 * int(bout) + time] for bout, time in TWO_BOUTS]
    assert bouts_and_times(collar("timestamp", "%Y-%m-%d %H:%M:%S", position="Northing,Easting")) == TWO_BOUTS


def test_a_date_that_is_only_the_recordings_start_does_not_stop_midnight():
    assert bouts_and_times("date,time,x,y\n2024-05-14,23:59:59,1,1\n2024-05-14,00:00:01,2,1") == [
        ["1", 86_399],
        ["1", 86_401],
    ]


def test_utc_is_taken_over_a_local_time_that_jumps():
    rows = "2024-03-31 01:59:59,2024-03-31 00:59:59,45,5\n2024-03-31 03:00:01,2024-03-31 01:00:01,45,5"
    found = read(f"timestamp,GMT Time,lat,lon\n{rows}")
    assert (found.table.time.tolist(), found.columns["t.csv"].ignored) == ([0, 2], ["timestamp"])
    assert np.ptp(read(f"timestamp,GMT Time,x,y\n{rows}").table.time) == 2
    assert "the time zone changes" in refusal("time,lat,lon\n31.3.2024 01:59 CET,45,5\n31.3.2024 03:00 CEST,45,5")


def test_two_clocks_that_disagree_are_refused_until_one_is_chosen():
    text = collar("gps_time,rtc_time", lambda moment: f"{moment:%F %T},{START + (moment - START) * 3:%F %T}")
    assert "'gps_time' and 'rtc_time' give different times; choose with --time-column" in refusal(text)
    assert bouts_and_times(text, time_column="GPS time") == TWO_BOUTS


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("time,timestamp", "{t},2024-05-14 09:00:00.{f}{b}"),
        ("time,timestamp", "{t},2024-05-14 09:00:00"),
        ("time,timestamp", "{t},{c}000"),
        ("time,timestamp", "00:00:0{t},2024-05-14 00:00"),
        ("Time (s),Time (ms)", "{t},{c}"),
    ],
)
def test_a_second_clock_that_only_jitters_or_is_coarser_is_no_rival(header, row):
    options = {"time_column": "Time (ms)"} if "ms" in header else {}
    assert read(lines(f"{header},x,y", row + ",{a},5"), **options).table.time.tolist() == [0, 0.1, 0.2, 0.3]


def test_a_timestamp_that_has_lost_its_seconds_gives_the_date():
    text = collar("timestamp,time", lambda moment: f"{moment:%F %H:%M},{moment:%H:%M}:{moment.minute % 7:02}")
    assert [time for _, time in bouts_and_times(text)][:3] == [0, 118, 240]


def test_a_date_under_an_unknown_name_is_not_passed_over():
    text = collar("Päivä,Time", "%Y-%m-%d,%H:%M:%S")
    assert "'Upload date' could be the date of 'Time'" in refusal(text.replace("Päivä", "Upload date"))
    assert "'Päivä' could be the date of 'Time'" in refusal(text)
    assert bouts_and_times(text, time_column=["Päivä", "Time"]) == TWO_BOUTS


def test_seconds_that_start_afresh_each_day_are_not_mixed():
    text = collar("date,seconds", lambda moment: f"{moment:%F},{moment.timestamp() % 86_400}")
    assert "column seconds: it starts afresh on each date" in refusal(text)
    assert bouts_and_times(text, time_column=["date", "seconds"]) == TWO_BOUTS
    assert [time for _, time in bouts_and_times(text, bout_column="date")] == [0, 120, 240] * 2


@pytest.mark.parametrize(
    ("header", "step", "options", "seconds"),
    [
        ("Time (min)", 0.5, {}, 30),
        ("time_h", 1, {}, 3600),
        ("timeMs", 40, {}, 0.04),
        ("elapsed_sec", 2, {}, 2),
        ("time", 40, {"time_unit": "ms"}, 0.04),
        ("time (frames)", 1, {"fps": 25}, 0.04),
        ("Frame No", 2, {"fps": 25}, 0.08),
    ],
)
def test_a_times_unit(header, step, options, seconds):
    text = f"{header},x,y\n" + "".join(f"{n * step},{n + 1},1\n" for n in range(3))
    assert read(text, **options).table.time.tolist() == [0, seconds, 2 * seconds]


def test_milliseconds_in_a_column_of_their_own():
    assert read(lines("Time,MS,lat,lon", "09:00:00,{c},45.00{f},5")).table.time.tolist() == [0, 0.1, 0.2, 0.3]


def test_a_spreadsheets_count_of_days_is_not_taken_for_seconds():
    text = collar("timestamp", lambda moment: f"{serial(moment):.10f}")
    assert "give --time-unit s or --time-unit days" in refusal(text)
    assert bouts_and_times(text, time_unit="days") == TWO_BOUTS
    text = collar("Date,Time", lambda moment: f"{moment:%F},{serial(moment) % 1:.10f}")
    assert "--time-unit days" in refusal(text)
    assert bouts_and_times(text, time_column=["Date", "Time"], time_unit="days") == TWO_BOUTS


def test_day_and_month_are_guessed_only_where_the_days_follow_each_other_or_it_changes_nothing():
    def dates(*days, position="lat,lon"):
        return f"timestamp,{position}\n" + "".join(f"{day}/2024 09:00:0{n},45,5\n" for day in days for n in (0, 1, 2))

    assert "read as month/day/year" in read(dates("02/01", "02/02")).notes[0]
    assert read(dates("03/05", "07/05")).table.bout.nunique() == 2
    for text in (dates("01/02", "02/01"), dates("03/05", "07/05", position="x,y")):
        assert "the dates could be day/month/year or month/day/year; give --date-order dmy" in refusal(text)
    times = read(dates("03/05", "07/05", position="x,y"), date_order="mdy").table.time
    assert times[3] - times[0] == 122 * 86_400
    assert "not all of its dates are month/day/year" in refusal(dates("14/05"), date_order="mdy")


@pytest.mark.parametrize("day", [12, 3])
def test_all_files_share_one_order_of_day_and_month(day):
    Path("dog.csv").write_text(f"time,lat,lon\n5/{day}/2024 23:59:58,45,5\n5/{day}/2024 23:59:59,45,5")
    Path("ewe.csv").write_text(f"time,lat,lon\n5/{day}/2024 23:59:59,45,5\n5/{day + 1}/2024 00:00:00,45,5")
    table = herdlab.read_tracks(["dog.csv", "ewe.csv"]).table
    assert (table.time.tolist(), table.bout.nunique()) == ([0, 1, 1, 2], 1)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Date,Time,lat,lon\n2024-05-14,09:00:00,45,5\n2024-02-30,09:00:01,45,5", "row 3, column date: '2024-02-30'"),
        ("Date,Time,lat,lon\n2024-05-14,09:00:00,45,5\n,09:00:01,45,5", "row 3, column date: ''"),
        ("GMT Time,lat,lon\n6/14/2024 9:00 PM,45,5\n6/14/2024 13:00 PM,45,5", "row 3, column gmt_time"),
        ("Date,Hour,Minute,lat,lon\n2024-05-14,9,75,45,5", "row 2, column minute: 75 is not a clock's minute"),
        ("time,x,y\n59:57.1,1,1\n59:57.2,1,1", "a spreadsheet may have changed it"),
        ("time,x,y\n09:57,1,1\n09:58,1,1", "a spreadsheet may have changed it"),
        ("Month,Day,Time,lat,lon\n2,28,09:00:00,45,5\n3,1,09:00:00,45,5", "there is no column for the year"),
        ("Date,Time,lat,lon\n14.5.2024,09.01.01,45,5", "row 2, column time: '09.01.01' is not a time of day"),
        ("lat,lon\n45,5\n45,5", "need a `timestamp` column"),
    ],
)
def test_a_time_that_cannot_be_read_is_named(text, cause):
    assert cause in refusal(text)


def test_a_chosen_column_is_never_passed_over():
    text = lines("time,speed,x,y", "{t},{a}.5,1,1")
    assert "give different times" in refusal(text.replace("13.5", "99.5"), time_column=["time", "speed"])
    assert "column speed: this column cannot be read as a time" in refusal(text, time_column=["time", "speed"])


@pytest.mark.parametrize(("header", "write"), [("Time,AM/PM", "%I:%M:%S,%p"), ("Hour,Minute,Half", "%I,%M,%p")])
def test_one_o_clock_follows_noon_when_pm_has_a_column_of_its_own(header, write):
    moments = [START + timedelta(minutes=59 + n) for n in range(4)]
    found = read(collar(f"Date,{header}", f"%Y-%m-%d,{write}", moments)).table
    assert (found.time.tolist(), found.y.is_monotonic_increasing) == ([0, 60, 120, 180], True)


def test_a_pm_that_could_belong_to_two_times_is_refused():
    text = collar("Half,Date,Time,UTC Time", "%p,%Y-%m-%d,%I:%M:%S,%I:%M:%S")
    assert "move it to the right of its time" in refusal(text)


@pytest.mark.parametrize("failed", ["45.001,5,No fix", "45.001,5,FAILED", "90,180,3D"])
def test_a_fix_that_failed_is_lost(failed):
    rows = ["45.000,5,3D", "45.001,5,2D", failed, "45.003,5,3D"]
    found = read("timestamp,lat,lon,Fix\n" + "".join(f"2024-05-14 10:00:0{n},{row}\n" for n, row in enumerate(rows)))
    assert found.table.dropna(subset="x").time.tolist() == [0, 1, 3]
    assert ("1 fix(es) failed" in " ".join(found.notes), *found.formats.values()) == (True, "latitude and longitude")
