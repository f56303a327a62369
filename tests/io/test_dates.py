"""Dates, times of day and durations follow stated patterns, and the declared order."""

import pytest
from sheets import DATED, UNITS, cell, edited, formatted, with_tables

import mirp

SETTINGS = "setting,value\nhorizon,2000\ncalendar_start,2027-03-01\ntime_unit,h\ndate_order,{}\n"
THIRD_OF_APRIL, FOURTH_OF_MARCH = 792, 72


def closure_from(folder, text, order="", heading="from"):
    closures = f'port,{heading},to\nD1,"{text}",1999\n'
    return with_tables(folder, settings=SETTINGS.format(order), closures=closures).port("D1").closures[0][0]


@pytest.mark.parametrize("text", ["03/04/2027", "3. 4. 2027", "03 04 2027", "3-4-2027", "03.04.2027", "00:00 3/4/2027"])
def test_the_declared_order_holds_for_every_separator(tmp_path, text):
    assert closure_from(tmp_path, text, "day first") == THIRD_OF_APRIL
    assert closure_from(tmp_path, text, "month first") == FOURTH_OF_MARCH


@pytest.mark.parametrize(
    "text, hours",
    [
        *(
            ("Sat 03/04/2027", 0),
            ("Saturday, 3 April 2027", 0),
            ("April 3rd, 2027 6 pm", 18),
            ("2027-04-03T06:30", 6.5),
        ),
        *(("06:00 3 Apr 2027", 6), ("2027-04-03 0600", 6), ("2027-04-03 24:00", 24), ("2027年4月3日", 0)),
        ("3.4.2027 06h30", 6.5),
    ],
)
def test_a_date_that_can_mean_only_one_thing_needs_no_order(tmp_path, text, hours):
    assert closure_from(tmp_path, text) == THIRD_OF_APRIL + hours


def test_a_heading_may_give_the_order(tmp_path):
    assert closure_from(tmp_path, "04/03/2027", heading="from (mm/dd/yyyy)") == THIRD_OF_APRIL


@pytest.mark.parametrize(
    "text, order, words",
    [
        ("03/04/2027", "", "day or the month first"),
        ("13/04/2027", "month first", "cannot have the month first"),
        ("Mon 03/04/2027", "day first", "wrong weekday"),
        ("2027-04-03 13:00 pm", "", "not a time of day"),
        *((text, "day first", "a full year") for text in ("3/4/27", "3 April", "April 2027", "31/04/2027", "Saturday")),
        *((text, "", "no time zone") for text in ("2027-04-03 06:00 UTC", "2027-04-03T06:00+02:00")),
        ("2027-04-03 or later", "", "must be a number, or a date"),
    ],
)
def test_nothing_about_a_date_is_guessed(tmp_path, text, order, words):
    with pytest.raises(mirp.InputError, match=f"closures.csv, cell B2.*{words}"):
        closure_from(tmp_path, text, order)


@pytest.mark.parametrize("typed", ["0600,1800", "0600 hrs,1800 hrs", "06:00,18:00", "6 am,6 pm", "06h00,18h00"])
def test_a_window_in_clock_times_is_daily(tmp_path, typed):
    port = with_tables(tmp_path, windows=f"port,open,close\nD1,{typed}\n").port("D1")
    assert (port.windows, port.window_period) == (((6, 18),), 24)


def windows(*values, number_format):
    def edit(book):
        book["windows"].append(["D1", *values])
        for title in ("open", "close"):
            cell(book["windows"], title, 2).number_format = number_format

    return edit


def test_so_is_one_whose_format_adds_the_zero(tmp_path):
    assert edited(tmp_path, windows(600, 1800, number_format="0000")).port("D1").windows == ((6, 18),)


def test_a_date_behind_a_time_of_day_is_named(tmp_path):
    with pytest.warns(mirp.InputWarning, match="cell [BC]2: shows a time of day, but holds the date 2027-04-03"):
        edited(tmp_path, windows(46480.25, 46480.75, number_format="h:mm"))


@pytest.mark.parametrize("serial", [46481, 46481 - 1462])
def test_a_date_that_lost_its_format_is_named_in_either_epoch(tmp_path, serial):
    with pytest.warns(mirp.InputWarning, match="cell [BC]2.*If it is the date 2027-04-0[45]"):
        with_tables(tmp_path, closures=f"port,from,to\nD1,{serial},{serial + 1}\n")


@pytest.mark.parametrize(
    "value, number_format, hours", [(2.5 / 24, "h:mm", 2.5), (1.5, "[h]:mm", 36), ("2:30", "General", 2.5)]
)
@pytest.mark.parametrize("unit, per_hour", [("h", 1), ("day", 1 / 24)])
def test_a_duration_may_be_hours_and_minutes(tmp_path, value, number_format, hours, unit, per_hour):
    instance = DATED.replace(units=UNITS | {"time": unit})
    found = edited(tmp_path, formatted("ports", "setup_time", value, number_format), instance)
    assert found.ports[0].setup_time == pytest.approx(hours * per_hour)


def test_a_duration_needs_a_unit_of_time(tmp_path):
    with pytest.raises(mirp.InputError, match=r"type 2\.5 if you mean hours"):
        edited(
            tmp_path, formatted("ports", "setup_time", "2:30", "General"), DATED.replace(calendar_start=None, units={})
        )
