"""An ordinary file for each of the reader's rarer rules. Without the rule, its file is misread."""

import numpy as np
import pandas as pd
import pytest

from lifetest.reading import ReadError, read_file

LOG = "A:100 A:400 A:500+ B:300 B:600+"
DATED = "2020-01-01,2020-01-21, / 2020-01-01,,2020-01-31 / 2020-01-11,,2020-01-16"
LIVES = "50,F,{} / 70,F,{} / 90,S,{} / 80,S,{} / 20,F,{} / 60,F,{}"

#: The file, and its rows as `brief` writes them.
READ = {
    "no failure yet between bounds": ("Lower,Upper / 50, / 90,", "50+ 90+"),
    "bounds in a life table": (
        "From,To,At risk,Failed / 0,10,20,3 / 10,30,17,5",
        "0-10x3 10-30x5 30+x12",
    ),
    "start and end, open at either side": ("Start,End / ,10 / 20,35 / 50,", "0-10 20-35 50+"),
    "a unit in the cells": ("Run,Gap,Result / 120 h,7.5,F / 95 h,9.1,S", "120 95+"),
    "a row of units": ("Run,Gap,Result / (h),(mm),- / 120,7.5,F / 95,9.1,S", "120 95+"),
    "out of service": (f"In service,Failure date,Out of service / {DATED}", "20 30+ 5+"),
    "out of service, beside a failure": (
        "In service,Failure date,Out of service / 2020-01-01,2020-01-21,2020-01-22 / "
        "2020-01-01,,2020-01-31",
        "20 30+",
    ),
    "records that begin late": (
        "Installed,Observation start,End date,Status / 2020-01-01,2020-01-11,2020-01-21,F / "
        "2020-01-01,2020-01-01,2020-01-31,S",
        "10>20 30+",
    ),
    "last seen at an inspection": (
        "Installed,Failure date,Last inspection / 2020-01-01,2020-01-21,2020-01-05 / "
        "2020-01-01,,2020-01-31",
        "20 30+",
    ),
    "thousands in a count": ('Hours,Failed,Count / 50,1,2 / 90,0,"1,350"', "50x2 90+x1350"),
    "thousands in a German count": (
        "Stunden;Ausfall;Anzahl / 50;1;2 / 90;0;1.350",
        "50x2 90+x1350",
    ),
    "a sign before survivors, beside modes": ("Hours,Mode / 50,Leak / >90,Crack", "50 90+"),
    "only survivors, under any name": ("Hours,Type / 50,Censored / 90,Censored", "50+ 90+"),
    "a legend, word first": ("Hours,Code (failed=2 running=1) / 50,2 / 90,1", "50 90+"),
    "a legend of letters, word first": ("Hours,Code (failed=A running=B) / 50,A / 90,B", "50 90+"),
    "half a legend above": ("Code 1 = suspended /  / Hours,Code / 50,0 / 90,1", "50 90+"),
    "a legend in a phrase": ("Hours,Code (1=failed 2=did not fail at all) / 50,1 / 90,2", "50 90+"),
    "SurPyval, left-censored": ("x,c / 50,0 / 90,1 / 20,-1", "50 90+ 0-20"),
    "a result that is a measurement": (
        "Hours,Result / 50,1.52 / 90,2.71 / 20,0.35 / 70,1.98",
        "50 90 20 70",
    ),
    "modes beside bounds": ("Lower,Upper,Mode / 0,10,Leak / 10,20, / 20,,", "0-10 10-20 20+"),
    "modes beside the end of the watch": (
        "Time to failure,Total hours,Mode / 50,50,Leak / 70,70, / ,90,",
        "50 70 90+",
    ),
    "letters for intervals": ("Lower,Upper,Status / 5,5,F / 10,20,I", "5 10-20"),
    "two lists beside serial numbers": (
        "Serial,Failed at,Suspended at / P1,50, / P2,,90 / P3,70,",
        "50 70 90+",
    ),
    "a list of those that passed": ("Failed,Passed / 50,90 / 70,20 / 30,", "50 70 30 90+ 20+"),
    "an age at failure, a last age and a status": (
        "Failure time,Suspension time,Status / 50,,F / ,90,S",
        "50 90+",
    ),
    "one test of a batch": ("Hours,Tested,Failed / 1000,77,3", "0-1000x3 1000+x74"),
    "batches tested to one age": (
        "Hours,Tested,Failed / 1000,77,3 / 1000,45,4",
        "0-1000x3 1000+x74 0-1000x4 1000+x41",
    ),
    "running totals of a batch": (
        "Hours,Tested,Cumulative failures / 100,50,3 / 200,50,5 / 500,50,9",
        "0-100x3 100-200x2 200-500x4 500+x41",
    ),
    "survivors only at the end": (
        "Hours,Failures,Survivors / 100,1,0 / 230,2,0 / 500,0,12",
        "100 230x2 500+x12",
    ),
    "remaining, beside those withdrawn": (
        "Hours,Failures,Withdrawn,Remaining / 100,1,2,17 / 230,2,0,14",
        "100 100+x3 230x2 230+x14",
    ),
    "periods by their start": (
        "Start time,At risk,Failures / 10,20,3 / 20,17,5",
        "10-20x3 20-30x5 30+x12",
    ),
    "periods by their end": (
        "End time,At risk,Failures / 10,20,3 / 20,17,5",
        "0-10x3 10-20x5 20+x12",
    ),
    "failures by class of age": ("Hours,Number failed / 0-10,4 / 10-20,9", "0-10x4 10-20x9"),
    "ties counted as failures": (
        "Hours,Number failed / 12,1 / 25,2 / 31,1 / 47,1",
        "12 25x2 31 47",
    ),
    "counts under n": ("Hours,n / 12,3 / 25,8 / 31,2", "12x3 25x8 31x2"),
    "counts that are mostly ones": (
        "Hours,Units / 12,1 / 25,2 / 31,1 / 47,1",
        "12 25x2 31 47",
    ),
    "a chart by year": (
        "Year,Shipped,2021,2022 / 2020,100,2,3 / 2021,80,,1",
        "0-1x2 1-2x3 0-1 2+x95 1+x79",
    ),
    "a chart of running totals": (
        "Cumulative returns /  / Ship month,Shipped,Month 1,Month 2 / 2023-01,100,2,5 / "
        "2023-02,80,1,",
        "0-1x2 0-1 1-2x3 2+x95 1+x79",
    ),
    "a chart with a column of totals": (
        "Month,Qty,2023-02,2023-03,Total / 2023-01,100,2,3,5 / 2023-02,80,,1,1",
        "0-1x2 1-2x3 0-1 2+x95 1+x79",
    ),
    "returns by numbered months": (
        "Ship month,Shipped,Return month,Returns / 1,100,2,2 / 1,100,3,3 / 2,80,3,1",
        "0-1x2 1-2x3 0-1 2+x95 1+x79",
    ),
    "returns with no period of shipment": (
        "Shipped,Age,Returns / 100,1,2 / 100,2,3 / 80,1,1",
        "0-1x2 1-2x3 0-1 2+x95 1+x79",
    ),
    "a log whose ends are censored": (
        "Pump,Hours,Censored / A,100,0 / A,400,0 / A,500,1 / B,300,0 / B,600,1",
        LOG,
    ),
    "a log with a legend": (
        "Pump,Hours,Status (0=failed 1=suspended) / A,100,0 / A,400,0 / A,500,1 / B,300,0 / "
        "B,600,1",
        LOG,
    ),
    "a log of counts": ("Pump,Hours,Count / A,100,1 / A,400,1 / A,500,0 / B,300,1 / B,600,0", LOG),
    "a log with each end beside it": (
        "Pump,Hours,Observed to / A,100,500 / A,400,500 / B,300,600",
        LOG,
    ),
    "a log of ages at repair, with one end": (
        "Pump,Age at repair,Observed to / A,100,500 / A,400,500 / B,300,500",
        "A:100 A:400 A:500+ B:300 B:500+",
    ),
    "the log of one system": (
        "Hours,Event / 100,failure / 400,failure / 500,end",
        "1:100 1:400 1:500+",
    ),
    "one survivor in each lot is no log": (
        "Lot,Hours,Status / "
        + " / ".join(f"{k},{20 + i},F / {k},90,S" for i, k in enumerate("ABCDE")),
        "20 90+ 21 90+ 22 90+ 23 90+ 24 90+",
    ),
    "numbered sensors are no chart": (
        "Hours,Status,Sensor 1,Sensor 2,Sensor 3 / 50,F,1.5,2.5,3.5 / 90,S,1.7,2.1,3.9",
        "50 90+",
    ),
    "a status named for censoring": ("Hours,Censored status / 50,0 / 90,1", "50 90+"),
    "a count of parts": ("Hours,Failed,Parts qty / 50,1,1 / 90,0,12", "50 90+x12"),
    "the day of a batch is no age": ("Batch day,Stunden,Ausfall / 3,50,1 / 9,90,0", "50 90+"),
    "the units that begin each period": (
        "Hours,Number at start,Failures / 10,20,1 / 30,15,2",
        "10 10+x4 30x2 30+x13",
    ),
    "a row of units that are no times": ("Life,Load / [-],[kN] / 50,2 / 90,2", "50 90"),
    "dates as a spreadsheet's numbers, in German": (
        "Einbaudatum,Ausfalldatum / 45000,45020 / 45010,45040",
        "20 30",
    ),
    "a date that means never": (
        "Installed,Failure date,Last seen / 2020-01-01,2020-01-21, / "
        "2020-01-01,9999-12-31,2020-01-31",
        "20 30+",
    ),
    "removed from service": (
        "Installed,Removed from service,Failure date / 2020-01-01,2020-01-22,2020-01-21 / "
        "2020-01-01,2020-01-31,",
        "20 30+",
    ),
    "a title as wide as the names": (
        "Site,North,Pumps / Installed,Removed,Status / 2020-01-01,2020-01-21,F / "
        "2020-01-01,2020-01-31,S",
        "20 30+",
    ),
    "a flag for truncation is no age": ("Hours,Failed,Truncated / 50,1,0 / 90,0,1", "50 90+"),
    "start and end, with counts": (
        "Start,End,Count / 0,10,4 / 10,20,9 / 20,50,3",
        "0-10x4 10-20x9 20-50x3",
    ),
    "start and end, with survivors at one age": (
        "Start,End,Status / 0,10,F / 10,20,F / 20,50,F / 50,50,S",
        "0-10 10-20 20-50 50+",
    ),
    "modes in a life table": (
        "Hours,Failures,Suspensions,Mode / 10,2,1,Leak / 30,1,4,Crack",
        "10x2 10+ 30 30+x4",
    ),
    "a measurement with blanks is no list of failures": (
        "Depth,Hours / 3.5,50 / ,90 / 4.5,70",
        "50 90 70",
    ),
    "a chart of years, with no corner empty": (
        "Year,Shipped,2021,2022 / 2019,100,2,3 / 2020,80,1,4",
        "1-2x2 2-3x3 0-1 1-2x4 3+x95 2+x75",
    ),
    "one test at each stress": (
        "Temperature,RH,Hours,Tested,Failed / 85,60,2000,40,2 / 125,60,1000,40,9 / 85,85,1500,40,4",
        "0-2000x2 2000+x38 0-1000x9 1000+x31 0-1500x4 1500+x36",
    ),
    "failures between bounds": ("Lower,Upper,Number failed / 0,10,4 / 10,20,9", "0-10x4 10-20x9"),
    "R's quoted names": ('"run time" "failed" / 50 1 / 90 0', "50 90+"),
    "the size of a batch, under Specimens": (
        "Hours,Specimens,Failures / 100,20,3 / 200,17,5",
        "100x3 200x5 200+x12",
    ),
    "a log by S/N": ("S/N,Hours,Status / A,100,F / A,400,F / A,500,S / B,300,F / B,600,S", LOG),
    "a typed title that has as many parts as the names": (
        "Bench 4     May run /  / Hours run   Failed / 50          1 / 90          0",
        "50 90+",
    ),
    "the order of failure is no count": (
        "fail,time,status / 1,50,1 / 2,70,1 / 3,90,0 / 1,20,1 / 2,35,1",
        "50 70 90+ 20 35",
    ),
    "nor is the number of a failure": (
        "Failure number,Hours / 1,50 / 2,70 / 3,90 / 1,20 / 2,35",
        "50 70 90 20 35",
    ),
    "drops from a height": ("Height (cm),Number of drops,Failed / 100,7,1 / 100,30,0", "7 30+"),
    "pass or fail": ("Cycles,P/F / 380,F / 1000,P", "380 1000+"),
    "German dates of failure and of the extract": (
        "Inbetriebnahme,Ausfalldatum,Stichtag / 01.01.2020,21.01.2020,31.01.2020 / "
        "11.01.2020,,31.01.2020",
        "20 20+",
    ),
    "a date with blanks, beside the day of the extract": (
        "Installed,Gone,Extract date / 2020-01-01,2020-01-21,2020-01-31 / 2020-01-11,,2020-01-31",
        "20 20+",
    ),
    "a life table by numbered months": (
        "Month,Number surviving,Failures / 1,91,9 / 2,79,12 / 3,71,8 / 4,65,6",
        "1x9 2x12 3x8 4x6 4+x65",
    ),
    "lifelines' table of events": (
        "event_at,removed,observed,censored,at_risk / 1,3,3,0,30 / 2,14,13,1,27 / 3,13,4,9,13",
        "1x3 2x13 2+ 3x4 3+x9",
    ),
    "ages at entry and exit, beside the time between": (
        "death,ageentry,age,time / 1,60,75,15 / 0,72,80,8",
        "60>75 72>80+",
    ),
    "specimens on each row": (
        "Cycles,Result,Specimens / 29,Broke,1 / 45,Did not break,9",
        "29 45+x9",
    ),
    "a count named for the product": (
        "Days,Status,Cards / 1,Reject,1 / 2,Reject,2 / 5,Reject,1 / 8,Reject,1 / 30,Survive,95",
        "1 2x2 5 8 30+x95",
    ),
    "the same, between bounds": (
        "Inspected OK at,Found cracked at,Welds / 0,6,4 / 6,12,2 / 12,24,3 / 24,,99",
        "0-6x4 6-12x2 12-24x3 24+x99",
    ),
    "units that were not returned": ("Return reason,Weeks / Not returned,34 / Fan,12", "34+ 12"),
    "this inspection and the last": (
        "Previous inspection,Current inspection,Status / 0,100,Failed / 100,100,Removed unfailed",
        "0-100 100+",
    ),
    "hours on test are no count at risk": (
        "Time on test,Event,Freq / 11,1,1 / 20,0,28",
        "11 20+x28",
    ),
    "records that began in mid-life": (
        "Age (years),Status,Age when records began / 23,In service,0 / 43,Failed,17",
        "23+ 17>43",
    ),
    "a chart by week": (
        "Build week,Produced,2024-W52,2025-W01 / 2024-W51,100,2,3 / 2024-W52,80,,1",
        "0-1x2 1-2x3 0-1 2+x95 1+x79",
    ),
    "a comma in the title of a typed table": (
        "Hinges, March 2024 /  / Cycles    Result / 85    failed / 20    failed / 31    failed / "
        "99    survived",
        "85 20 31 99+",
    ),
    "a legend of letters for numbers": ("Hours,Status (F=0 S=1) / 50,0 / 90,1", "50 90+"),
    "German dates in capitals": ("EINBAUDATUM,AUSFALLDATUM / 45000,45020 / 45010,45040", "20 30"),
    "a list of those still good": ("Failed,Good / 50,90 / 70,20 / 30,", "50 70 30 90+ 20+"),
    "a second clock that never ran": (
        "Life (h),Time (h),Failed / 0.5,0,1 / 0.9,0,0 / 0.7,0,1 / 0.2,0,1",
        "0.5 0.9+ 0.7 0.2",
    ),
    "right and centre are places": ("Hours,Fin / 50,Right / 90,C / 70,Right / 25,C", "50 90 70 25"),
    "cycles beside hours of another kind": (
        "Life (cycles),Start hours,Failed / 5000,30,1 / 9000,0,0 / 7000,45,1",
        "5000 9000+ 7000",
    ),
}


@pytest.mark.parametrize("name", READ)
def test_read_with_no_question(read, brief, name):
    text, rows = READ[name]
    assert sorted(brief(read(text)).split()) == sorted(rows.split())


#: The file, and part of its question or refusal.
ASKED = {
    "lives under numbered names": (
        "Machine 1,Machine 2,Machine 3 / 50,70,20 / 90,35,65",
        r"lives=\['Machine 1'",
    ),
    "right truncation": (
        "Hours,Truncation time,Truncation type / 50,80,Right / 20,60,Right",
        "right truncation",
    ),
    "two dates of unknown sense": (
        "Tag,A,B,C / P1,2020-01-01,2020-02-01,2020-03-01",
        "start='A' end='B'",
    ),
    "ages under an unknown name, beside a date of failure": (
        "Meter,Failure date / 579, / 452,2024-03-01",
        "time='Meter'",
    ),
    "a weak name beside another candidate": (
        "Period,Clicks / 3,579 / 8,452 / 5,1345 / 9,501 / 4,254",
        "time='Period', time='Clicks'",
    ),
    "entry ages under an unknown name": (
        "Brought forward,Hours,Failed / 142,579,0 / 0,452,1 / 384,501,1 / 0,254,1",
        "entry='Brought forward'",
    ),
    "lower bounds under an unknown name": (
        "Vorher,Hours / 100,200 / 200,500 / 500,800 / 200,500 / 50,100",
        "lower='Vorher' upper='Hours'",
    ),
    "upper bounds under an unknown name": (
        "Hours,Nachher / 100,200 / 200,500 / 500,800 / 200,500 / 50,100",
        "lower='Hours' upper='Nachher'",
    ),
    "bounds the wrong way round": ("Lower,Upper / 50,20 / 90,10", "below the lower"),
    "removed beside running": ("Hours,Status / 50,removed / 90,running", r"\['removed'\]"),
    "planned work beside a suspension": (
        "Hours,Status / 50,Overhaul / 90,Suspended",
        "no fixed meaning",
    ),
    "modes that are R's codes": ("Hours,Cause / 50,2 / 90,1 / 70,2", "no fixed meaning"),
    "a mode that may be a survivor": (
        "Hours,Failure mode / 50,Leak / 20,S / 70,Crack",
        "'s' may be no failure",
    ),
    "a mode that many share at the end": (
        "Hours,Mode,Count / 11,Leak,1 / 25,Crack,1 / 100,Shelved,15",
        "'shelved' may be no failure",
    ),
    "reasons that may be no failures": (
        "Hours,Reason / 50,Customer request / 20,Leak / 70,Crack",
        "may be no failure",
    ),
    "a mark under an unknown name": ("Hours,Flag / 50,x / 90, / 70,x", "looks like a status"),
    "a note on how some failed": (
        "Hours,Failure found by / 50,Ann / 90, / 70,Bo / 20,Cy",
        "looks like a status",
    ),
    "removals of unknown cause": (
        "Installed,Removed,Kind / 2020-01-01,2020-01-21,1 / 2020-01-01,2020-01-31,0",
        "looks like a status",
    ),
    "removals of unknown cause, beside units in service": (
        "Installed,Removed,Kind / 2020-01-01,2020-01-21,1 / 2020-01-01,2020-01-31,0 / 2020-01-01,,",
        "looks like a status",
    ),
    "failures under several words": (
        "Hours,Status / 50,Failed / 20,Seized / 70,Overhaul / 90,Running",
        r"\['failed', 'seized'\]",
    ),
    "a blank among modes that say none": (
        "Hours,Failure mode / 50,Leak / 90,None / 70,",
        "status is missing",
    ),
    "a log of dates, with no last day": (
        "Serial,Installed,Failure date / A,2020-01-01,2020-01-21 / A,2020-01-01,2020-03-01 / "
        "B,2020-02-01,2020-02-11",
        "this is a repair log",
    ),
    "two stages of each specimen are no log": (
        "Unit,Stage,Cycles / 1,Onset,100 / 1,Through,300 / 2,Onset,150 / 2,Through,420",
        "same unit on several rows",
    ),
    "wear in a column for each unit": (
        "Cycles,Unit 1,Unit 2,Unit 3 / 100,1.0,1.3,1.1 / 200,2.3,2.5,1.9 / 300,3.0,3.6,2.8 / "
        "400,4.2,5.0,3.8",
        "as wear would",
    ),
    "a person's age beside weeks": (
        "week,failed,age / 52,0,26 / 45,1,28 / 52,0,22 / 52,0,33 / 52,0,26",
        "time='age', time='week'",
    ),
    "gaps beside their running total": (
        "IF,FT / 69,69 / 181,250 / 61,311 / 14,325",
        "kind='repairs' time='FT'",
    ),
    "mileage on the claims alone": (
        "Build date,Sale date,Claim date,Mileage / 2020-01-01,2020-02-01,2020-06-01,2068 / "
        "2020-01-05,2020-03-01,,",
        "start='Sale date' end='Claim date'",
    ),
    "Minitab's samples side by side": (
        "Temp80,Cens80,Temp100,Cens100 / 1200,0,662,1 / 390,1,245,1 / 465,1,900,0",
        "side by side",
    ),
    "a column of zeros counts no failures": (
        "failtime,_st,_d,_t0 / 288,1,1,0 / 147,1,0,0 / 189,1,1,0",
        "failed='_d'",
    ),
    "counts under the name of a unit of time": (
        "Rounds,Age lower,Age upper / 39,1, / 66,2, / 2,0,5 / 64,5, / 3,0,6",
        "count='Rounds'",
    ),
    "a plural that rises with age is not taken for a count": (
        "Hours,Status,Refills / 10,F,1 / 40,F,1 / 130,F,2 / 470,S,5 / 820,S,9",
        "may or may not count",
    ),
    "shipments with a unit in their name": (
        "Ship month,Shipped (units),Months / 2023-01,90,1 / 2023-01,90,2",
        "seems to count shipments",
    ),
    "an installation among the modes": (
        "Hours,Failure mode / 50,Leak / 20,Install / 70,Crack",
        "'install' may be no failure",
    ),
    "two short tables side by side": (
        "Hours A,Failed A,Hours B,Failed B / 120,1,340,1 / 250,0,410,0",
        "side by side",
    ),
    "every column of wear is named": (
        "Hours,Unit,Depth,Gloss / 0,a,0,9.1 / 5,a,1.5,8 / 9,a,2.5,7 / 0,b,0,9.3 / 5,b,1.1,8.2 / "
        "9,b,3,6",
        "(?s)'Depth' seems.*'Gloss' seems",
    ),
    "lists of lots, with a gap": (
        "Lot 1,Lot 2,Lot 3 / 50,70,20 / ,35,65 / 90,40,15",
        r"lives=\['Lot 1'",
    ),
    "one round runout": (
        "Cycles / 123456 / 345210 / 712345 / 1534222 / 10000000",
        "runout=10000000",
    ),
    "two round runouts": ("Hours / 123 / 345 / 712 / 534 / 1000 / 1000", "runout=1000"),
    "a runout at the stated limit": (
        "Hours,Limit / 123,672 / 345,672 / 672,672",
        "runout=672",
    ),
    "runouts in counts": ("Hours,Count / 123,1 / 345,1 / 512,2 / 672,16", "16 reached 672"),
    "intervals with one age": ("Hours,Status / 50,interval / 90,right", "timing='interval'"),
    "repairs of an unnamed kind of unit": (
        "Tag,Hours to repair / A,400 / A,100 / B,300 / A,250",
        "system='Tag'",
    ),
    "wear at planned ages": (
        "Hours,Loss / 0,0.1 / 0,0.2 / 0,0.15 / 100,1.1 / 100,1.4 / 200,2.3 / 200,2.9 / 300,3.5",
        "as wear would",
    ),
    "shipments by week of the calendar": (
        "Week,Shipped,Returns / 1,100,2 / 2,120,3 / 3,90,1",
        "more than one way",
    ),
}


@pytest.mark.parametrize("name", ASKED)
def test_asked_about(read, name):
    text, message = ASKED[name]
    with pytest.raises(ReadError, match=message):
        read(text)


#: A column's name and cells beside six lives, and its role if it has any.
THIRD = {
    "modes under an unknown name": ("Finding", ["Leak", "Wear", "", "", "Leak", "Wear"], "mode"),
    "a mode of operation": ("Mode", ["Eco", "Max", "Eco", "Max", "Eco", "Max"], "conditions"),
    "a named mode of operation": ("Test mode", ["A1", "A1", "B2", "B2", "B2", "B2"], "conditions"),
    "defects": ("Defect", ["Leak", "Leak", "", "", "Leak", "Leak"], "mode"),
    "remarks": ("Notes", ["rig 2", "rig 2", "rig 2", "moved", "moved", "moved"], None),
    "degrees": ("°C", [81.5, 79.2, 85.1, 90.3, 77.7, 88.8], "conditions"),
    "the status again": ("Bin", ["Red", "Red", "Blue", "Blue", "Red", "Red"], None),
    "another age": ("Months fitted there", [2, 1, 1, 2, 2, 1], None),
    "work that only failures need": ("Repair crew", ["X", "X", "own", "own", "X", "X"], None),
}


@pytest.mark.parametrize("name", THIRD)
def test_the_role_of_a_third_column(read, name):
    heading, cells, role = THIRD[name]
    options = read(f"Life (h),Status,{heading} / {LIVES.format(*cells)}").layout.options
    assert [k for k, value in options.items() if value in (heading, [heading])] == [role] * bool(
        role
    )


def test_modes_inside_the_status(read):
    reading = read("Hours,Status / 50,Failed - seal / 70,Failed - bearing / 90,Running")
    assert reading.modes.tolist() == ["Failed - seal", "Failed - bearing", None]


def test_a_second_column_of_causes_is_no_condition(read):
    rows = LIVES.format("Leak,Seal", "Wear,Seal", ",Seal", ",Dirt", "Leak,Dirt", "Wear,Dirt")
    assert read(f"Hours,Status,Failure mode,Root cause / {rows}").conditions.columns.empty


def test_a_blank_beside_failed_is_missing_whatever_marks_a_survivor(read):
    with pytest.raises(ReadError, match="Line 4: the status is missing"):
        read("Hours,Status / 50,failed / 90,kept / 70,", censored_codes=["kept"])


def test_the_load_that_gave_a_strength_is_no_condition(read):
    text = "Width (mm),Max load (N),Strength (MPa) / 3.9,258,432 / 4.1,237,394 / 4.0,312,523"
    assert list(read(text).conditions) == ["Width (mm)"]


@pytest.mark.parametrize("name", ["Hours between failures", "TBF", "Interval"])
def test_gaps_are_added_up_once_they_are_known_as_a_log(read, brief, name):
    text = f"Plane,{name},Status / A,100,F / B,300,F / A,300,F / A,100,S / B,300,S"
    assert "system='Plane'" in read(text).cautions[0]
    assert brief(read(text, system="Plane")) == LOG


@pytest.mark.parametrize("seed", range(3))
def test_a_count_of_events_is_a_result_and_a_level_that_lengthens_life_is_not(seed):
    rng = np.random.default_rng(seed)
    finish = np.resize([1, 2, 3, 4, 5], 60)
    hours = (rng.weibull(1.5, 60) * 150 * 1.6**finish).round(1)
    frame = pd.DataFrame({"Hours": hours, "Failed": 1, "Polish": finish})
    reading = read_file(frame.assign(**{"Filter swaps": rng.poisson(hours / 300)}))
    assert (list(reading.conditions), reading.left_out) == (["Polish"], ("Filter swaps",))


def test_the_hint_names_a_column_of_events_that_has_no_usual_name(save, follow):
    rows = "".join(f"{k},{40 + k},Service call\n{k},120,End of study\n" for k in range(6))
    [reading] = follow(save(f"Printer,Day,What happened\n{rows}"))
    assert reading.log["repaired"].sum() == 6


def test_thousands_in_spanish(read):
    assert read("Miles de ciclos / 50 / 90").unit == "thousands of cycles"


def test_one_start_for_all_stays_in_the_advice(read):
    with pytest.raises(ReadError, match="start='2020-01-01' end='B'"):
        read("A,B / 2020-02-01,2020-03-01", start="2020-01-01")


def test_choosing_the_failures_by_a_column_of_any_name(read):
    with pytest.raises(ReadError, match="drop every survivor"):
        read("Hours,Fate / 50,Failed / 90,Running", where="Fate=Failed", ignore="Fate")


def test_a_second_name_for_each_system_is_no_condition(read):
    rows = "A,Ann,100,repair / A,Ann,400,repair / A,Ann,500,end / B,Bo,300,repair / B,Bo,600,end"
    assert read(f"Truck,Driver,km,Event / {rows}").conditions.columns.empty


def test_every_dated_end_is_said_to_be_a_failure(read):
    reading = read("Installed,Removed / 2020-01-01,2020-01-21 / 2020-01-01,2020-01-31")
    assert "Every unit with an end in 'Removed' was taken to have failed." in reading.cautions


def test_a_column_that_selected_the_rows_is_no_status(read, brief):
    assert brief(read("Hours,Kind / 50,0 / 90,1 / 70,0", where="Kind=0")) == "50 70"


ONE_LOG = "Pump,Hours,Status / A,100,F / A,400,F / A,500,S / B,300,F / B,600,S"


@pytest.mark.parametrize(
    ("text", "options", "rows"),
    [
        (ONE_LOG, {"system": False}, "100 400 500+ 300 600+"),
        (ONE_LOG, {"kind": "lifetimes"}, "100 400 500+ 300 600+"),
        (ONE_LOG, {"conditions": "Pump"}, "100 400 500+ 300 600+"),
        (
            "Pump,Hours,Event / A,100,repair / B,300,repair",
            {"system": "Pump"},
            "A:100 A:100+ B:300 B:300+",
        ),
        ("Hours,Why,Start / 50,Leak,20 / 90,,0", {"time": "Hours", "mode": "Why"}, "50 90+"),
        (
            "Installed,Removed,Mode / 2020-01-01,2020-01-21,Leak / 2020-01-01,,",
            {"as_of": "2020-01-31"},
            "20 30+",
        ),
        ("Interval / 20 / 50 / 90", {"kind": "repairs"}, "1:20 1:50 1:90 1:90+"),
        ("TBF / 20 / 50 / 90", {"kind": "repairs"}, "1:20 1:70 1:160 1:160+"),
        (
            "Hours,Mode / 20,5 / 50,7 / 70,5 / 90,8",
            {"kind": "repairs"},
            "1:20 1:50 1:70 1:90 1:90+",
        ),
        ("Hours,Upper / 50,60 / 90,100", {"upper": False}, "50 90"),
        ("Installed,Failure date / 2020-01-01,2020-01-21", {"timing": "left"}, "0-20"),
    ],
)
def test_what_the_user_says_is_followed(read, brief, text, options, rows):
    assert brief(read(text, **options)) == rows


@pytest.mark.parametrize("options", [{"runout": 90, "failed": "Status"}, {"as_of": "2024-01-01"}])
def test_an_option_that_does_not_apply(read, options):
    with pytest.raises(ReadError, match="does not apply"):
        read("Hours,Status / 50,F / 90,S", **options)
