//! Made-up values in the shapes that services and programs export.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::TestRunner;

use super::{check, compress, seeded};

const NDBC: &str = "\
#YY  MM DD hh mm WDIR WSPD GST  WVHT   PRES  ATMP PTDY  TIDE
#yr  mo dy hr mn degT m/s  m/s     m    hPa  degC  hPa    ft
2024 03 01 00 50 120  5.0  6.0    MM 1015.2  12.1 +0.5    MM
2024 03 01 00 40  MM  5.5  7.0   1.2 1015.1    MM   MM    MM
2024 03 01 00 30 130  6.0  7.5    MM 1015.0  12.3 -0.0    MM
";

const USGS: &str = "\
# ---------------------------------- WARNING ----------------------------------------
# Some of the data may not have received approval, \"as is.
#
#    TS   parameter     Description
#    101  00060         Discharge, cubic feet per second
#
agency_cd\tsite_no\tdatetime\ttz_cd\t101_00060\t101_00060_cd
5s\t15s\t20d\t6s\t14n\t10s
USGS\t01000000\t2024-01-01 00:00\tEST\t120\tP
USGS\t01000000\t2024-01-01 00:15\tEST\t\t
USGS\t01000000\t2024-01-01 00:30\tEST\tIce\tP
USGS\t01000000\t2024-01-01 00:45\tEST\t125\tP:e
";

const MET_OFFICE: &str = "\
Exampleton
Location 500000E 170000N, Lat 51.400 Lon -0.400, 25m amsl
Estimated data is marked with a * after the value.
Missing data (more than 2 days missing in month) is marked by  ---.
Sunshine from an automatic sensor is marked with a #, otherwise it is from a recorder.
   yyyy  mm   tmax    tmin      af    rain     sun
              degC    degC    days      mm   hours
   2022  10    8.9     3.3    ---     85.0    ---
   2022  11    7.9*    2.2       4    26.0    ---
   2022  12   14.2     3.8       0    14.0*   50.1#
   2023   1    9.0     2.0       9    60.2    70.5#  Provisional
   2023   2   10.5     3.0       5     3.4    90.0#  Provisional
Site closed
";

const KNMI: &str = "\
BRON: EEN WEERDIENST
Opmerking: door verplaatsingen, en andere methoden, zijn deze reeksen inhomogeen.

YYYYMMDD  = Datum (YYYY=jaar MM=maand DD=dag) / Date (YYYY=year MM=month DD=day)
DDVEC     = Windrichting in graden (360=noord, 90=oost, 180=zuid, 270=west, 0=windstil)
TG        = Temperatuur (in 0.1 graden Celsius)

# STN,YYYYMMDD,DDVEC,   TG,   RH

  260,19700101,     ,  -49,   -1
  260,19700102,  120,  -18,
  260,19700103,  130,   26,   12
";

const DWD: &str = "\
STATIONS_ID;MESS_DATUM;QN_9;TT_TU;RF_TU;eor\r
         44;1970010100;    3;   9.3;  83.0;eor\r
         44;1970010101;    3;-999;  84.0;eor\r
         44;1970010102;    3;-999.0;  85.0;eor\r
\x1a";

const GISS_CSV: &str = "\
Land-Ocean: Global Means
Year,Jan,Feb,J-D,D-N
1880,-.18,-.24,-.17,***
1881,-.19,-.14,-.09,-.10
1882,1.24,***,***,***
";

const GISS_TEXT: &str = "\
        GLOBAL Land-Ocean Temperature Index in 0.01 degrees Celsius   base period: 1951-1980

                    sources:  stations 1880-06/2024 + SST: 1880-06/2024
                    Notes: 1950 DJF = Dec 1949 - Feb 1950 ;  ***** = missing

                     AnnMean
Year   Jan  Feb    J-D D-N    DJF  Year
1880   -18  -24    -17 ***   ****  1880
1881   -19  -14     -9 -10    -18  1881

Year   Jan  Feb    J-D D-N    DJF  Year
1882    16   14    -11  -9      8  1882
1883   124 ****   **** ***   ****  1883
Year   Jan  Feb    J-D D-N    DJF  Year

Divide by 100 to get changes in degrees Celsius (deg-C).
Multiply that result by 1.8(=9/5) to get changes in degrees Fahrenheit (deg-F).

Example      --      Table Value :      40
        change :    0.40 deg-C  or  0.72 deg-F
";

const TOA5: &str = r#""TOA5","Shed","CR1000","1234","CR1000.Std.32","CPU:met.CR1","5678","Hourly"
"TIMESTAMP","RECORD","BattV_Min","AirTC_Avg","RH","WS_ms","WindDir","Rain_Tot"
"TS","RN","Volts","Deg C","%","meters/second","degrees","mm"
"","","Min","Avg","Smp","WVc","WVc","Tot"
"1970-01-01 23:00:00",0,12.5,"NAN",50,1.5,120,0
"1970-01-01 24:00:00",1,12.4,20.5,51,1.6,130,0.2
"#;

const HOBO: &str = "\u{feff}\"Plot Title: 2001 \"
\"#\",\"Date Time, GMT-05:00\",\"Temp, °C (LGR S/N: 2001)\",\"Coupler Detached\",\"End Of File\"
1,01/13/70 12:00:00 AM,20.5,Logged,
2,01/13/70 12:30:00 PM,20.6
3,01/13/70 01:00:00 PM,20.7
4,01/13/70 01:00:09 PM,,,Logged
";

const INFLUX: &str = "\
#group,false,false,false,false,true
#datatype,string,long,dateTime:RFC3339,double,string
#default,_result,,,,
,result,table,_time,_value,_field
,,0,1970-01-01T00:00:00Z,0.48,co
,,0,1970-01-01T00:00:10.5Z,0.49,co

#group,false,false,true,false,false,true
#datatype,string,long,string,dateTime:RFC3339,long,string
#default,_result,,,,,
,result,table,room,_time,_value,_field
,,1,hall,1970-01-01T00:00:20Z,35,hum

";

const OPEN_METEO: &str = "\
latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation
52.5,13.4,38.0,0,GMT,GMT

time,temperature_2m (°C)
1970-01-01T00:00,5.1
1970-01-01T01:00,4.9
1970-01-01T02:00,4.7

time,rain_sum (mm)
1970-01-01,0.4
1970-01-02,1.2
";

const METEOBLUE: &str = "\
location,Town,Town
lat,47.5,47.5
variable,Temperature,Wind Speed
unit,°C,km/h
resolution,hourly,hourly
timestamp,Town Temperature,Town Wind Speed
19700101T0000,1.5,7.25
19700101T0100,1.6,8
";

const NASDAQ: &str = "\
Date,Close/Last,Volume,Open
01/14/1970,$185.64,82488700,$187.15
01/13/1970,\"$1,184.25\",58414460,$184.22
";

const INVESTING: &str = r#""Date","Price","Vol.","Change %"
"Jan 03, 1970","42,850.5","97.84K","-4.68%"
"Jan 02, 1970","44,950.0","1.02M","1.75%"
"#;

const HOME_ASSISTANT: &str = "\
entity_id,state,last_changed
sensor.shed,unknown,1970-01-01T00:00:00.000Z
sensor.shed,20.1,1970-01-01T00:00:01.250Z
sensor.shed,unavailable,1970-01-01T00:00:02.000Z
";

const GEOLIFE: &str = "\
Some trajectory
WGS 84
Altitude is in Feet
Reserved 3
0,2,255,My Track,0,0,2,8421376
0
39.5,116.5,0,492,39744.1,2008-10-23,02:53:04
39.6,116.6,0,492,39744.2,2008-10-23,02:53:10
";

#[test]
fn weather_services() {
    let two_sites = format!(
        "{USGS}#\n# Data provided for site 2\n{}",
        &USGS[USGS.find("agency").unwrap()..]
    );
    check(&[
        (NDBC, "--column WVHT", "NaN 1.2 NaN | `MM` | 2 cell"),
        (NDBC, "--column MM", "3 3 3"),
        (NDBC, "--column mm", "50 40 30"),
        (NDBC, "--column PTDY", "0.5 NaN 0"),
        (NDBC, "--column TIDE", "NaN NaN NaN | all 3"),
        (
            USGS,
            "--column 101_00060",
            "error | line 11 | `Ice` | --missing",
        ),
        (
            USGS,
            "--column 101_00060 --missing Ice",
            "120 NaN NaN 125 | 7 lines",
        ),
        (
            USGS,
            "--column datetime",
            "1704067200 1704068100 1704069000 1704069900",
        ),
        (
            &two_sites,
            "--column 5 --missing Ice",
            "120 NaN NaN 125 120 NaN NaN 125 | repeated",
        ),
        (
            MET_OFFICE,
            "--column tmax",
            "8.9 7.9 14.2 9 10.5 | Provisional | Site closed | `*`",
        ),
        (MET_OFFICE, "--column sun", "NaN NaN 50.1 70.5 90 | `---`"),
        (MET_OFFICE, "--column mm", "10 11 12 1 2"),
        (
            &MET_OFFICE.replace("50.1#", "50.1#  Provisional"),
            "--column rain",
            "85 26 14 60.2 3.4",
        ),
        (KNMI, "--column TG", "-49 -18 26"),
        (KNMI, "--column DDVEC", "NaN 120 130"),
        (KNMI, "--column YYYYMMDD", "19700101 19700102 19700103"),
        (
            KNMI,
            "--column YYYYMMDD --time-format %Y%m%d",
            "0 86400 172800",
        ),
        (DWD, "--column TT_TU --missing -999", "9.3 NaN NaN"),
        (
            DWD,
            "--column MESS_DATUM --time-format %Y%m%d%H",
            "0 3600 7200",
        ),
        (GISS_CSV, "--column D-N", "NaN -0.1 NaN | `***`"),
        (
            GISS_TEXT,
            "--column Feb",
            "-24 -14 14 NaN | repeated header | below the data",
        ),
        (GISS_TEXT, "--column 1", "1880 1881 1882 1883"),
        (OPEN_METEO, "--column 2", "error | line 9 | --skip-lines 8"),
        (OPEN_METEO, "--column 2 --skip-footer 3", "5.1 4.9 4.7"),
        (OPEN_METEO, "--column rain_sum~(mm)", "0.4 1.2 | 8 lines"),
        (METEOBLUE, "--column Temperature", "1.5 1.6"),
        (METEOBLUE, "--column timestamp", "0 3600"),
    ]);
}

#[test]
fn loggers_and_databases() {
    check(&[
        (TOA5, "--column AirTC_Avg", "NaN 20.5 | 3 lines"),
        (TOA5, "--column TIMESTAMP", "82800 86400"),
        (TOA5, "--column nothing", "error | `BattV_Min`"),
        (
            HOBO,
            "--column Temp,~°C~(LGR~S/N:~2001)",
            "20.5 20.6 20.7 NaN",
        ),
        (HOBO, "--column #", "1 2 3 4"),
        (
            HOBO,
            "--column 2",
            "1036800 1081800 1083600 1083609 | 1970-01-13",
        ),
        (INFLUX, "--column _value", "0.48 0.49 35 | new header"),
        (INFLUX, "--column _time", "0 10.5 20"),
        (
            HOME_ASSISTANT,
            "",
            "NaN 20.1 NaN | `unknown`, `unavailable`",
        ),
        (HOME_ASSISTANT, "--column last_changed", "0 1.25 2"),
        (GEOLIFE, "--column 1", "39.5 39.6 | 6 lines"),
        (
            " day | v \n-----+-----\n   1 | 1.5\n   2 | 2.5\n(2 rows)\n\n",
            "--column v",
            "1.5 2.5",
        ),
        (
            "  v  \n-----\n 1.5\n 2.5\n(2 rows)\n\n",
            "",
            "1.5 2.5 | (2 rows)",
        ),
        (
            "| t | v |\n|---|---|\n| 1 | 5 |\n| 2 | 6 |\n",
            "--column v",
            "5 6",
        ),
        (
            "@relation r\n@attribute t string\n@attribute v real\n@data\n1:30,5\n2:30,?\n",
            "--column 2",
            "5 NaN",
        ),
        (
            "@problemName p\n@data\n1,2,3:a\n4,5,6:b\n",
            "--column 2",
            "error | .ts",
        ),
    ]);
}

#[test]
fn prices() {
    let yahoo =
        "Price,Close,Volume\nTicker,XYZ,XYZ\nDate,,\n1970-01-02,1.5,100\n1970-01-03,1.6,200\n";
    check(&[
        (NASDAQ, "", "82488700 58414460"),
        (NASDAQ, "--column Close/Last", "185.64 1184.25 | `$`"),
        (NASDAQ, "--column Date", "1123200 1036800"),
        (INVESTING, "", "42850.5 44950"),
        (INVESTING, "--column Change~%", "-4.68 1.75 | `%`"),
        (INVESTING, "--column Vol.", "error | line 3 | `1.02M` | `K`"),
        (INVESTING, "--column Date", "172800 86400"),
        (yahoo, "--column Close", "1.5 1.6"),
        (yahoo, "--column Date", "86400 172800"),
        (
            "DATE,DGS10\n1970-01-01,.\n1970-01-02,7.86\n1970-01-05,.\n",
            "",
            "NaN 7.86 NaN | `.`",
        ),
        (
            "Datum;Kurs\n13.01.1970;1.234,50 €\n14.01.1970;-12,25 €\n",
            "",
            "1234.5 -12.25 | `€`",
        ),
        (
            "<TICKER>,<DATE>,<CLOSE>\nX,19700101,1.5\n",
            "--column <CLOSE>",
            "1.5",
        ),
    ]);
}

#[test]
fn pandas_r_and_spreadsheets() {
    let sheet = "Sales,,\n,,\nDay,Units,Price\n1,5,2.5\n2,6,2.5\n,,\nTotal,11,\nMax,6,2.5\n,,\nSource: the till,,\n";
    check(&[
        (
            "\"t\" \"v\"\n\"1\" 5 1.5\n\"2\" 6 NA\n",
            "--column v",
            "1.5 NaN",
        ),
        (
            "\"v\"\t\"site\"\n\"1\"\t5\t\"a\"\n\"2\"\t6\t\"b\"\n",
            "--column v",
            "5 6",
        ),
        (
            "\"\",\"t\",\"v\"\n\"1\",5,1.5\n\"2\",6,NA\n",
            "--column v",
            "1.5 NaN | quiet",
        ),
        (
            "     a    b\n0  1.5  2.5\n1  3.5  4.5\n",
            "--column a",
            "1.5 3.5",
        ),
        (
            "time v\n1970-01-01 00:00:00 1.5\n1970-01-01 00:00:01 2.5\n",
            "--column v",
            "1.5 2.5",
        ),
        (
            ",t\n0,1970-01-01 01:00:00+01:00\n1,NaT\n",
            "--column t",
            "0 NaN",
        ),
        ("t,on\n1,True\n2,FALSE\n", "--column on", "1 0"),
        ("t,on\n1,True\n2,FALSE\n", "", "1 2"),
        ("True\nFalse\n", "", "1 0"),
        ("% t v\n1 2.5\n2 3.5\n", "--column v", "2.5 3.5"),
        (sheet, "--column Units", "5 6 | 3 lines below"),
        (
            "Country,2021,2022\nA,1.5,2.5\nB,1.6,2.6\n",
            "--column 2022",
            "2.5 2.6",
        ),
        (
            "Country,2021,2022\nA,1.5,2.5\nB,1.6,2.6\n",
            "--column 3",
            "2.5 2.6 | --skip-lines",
        ),
        ("Country,2021\nA,1.5\nB,1.6\n", "--column 2021", "1.5 1.6"),
    ]);
}

/// The exports reach more rules than random text does, so they are what gets damaged.
#[test]
fn damaged_exports_never_panic() {
    const JSON: &str =
        r#"{"n":1,"rows":[{"t":"1/2/70 3:04 PM","v":[1.5,"$2"]},{"t":null}],"a":{"0":1}}"#;
    const PIECES: [&str; 12] = [
        "",
        "\n",
        "\r",
        ",",
        " ",
        "\"",
        "#",
        "-",
        "0",
        "é",
        "\t",
        "99999999999",
    ];
    let files = [
        NDBC, USGS, MET_OFFICE, KNMI, DWD, GISS_TEXT, TOA5, HOBO, INFLUX, OPEN_METEO, METEOBLUE,
        NASDAQ, INVESTING, JSON,
    ];
    let edits = prop::collection::vec((any::<Index>(), 0..40_usize, select(&PIECES[..])), 1..6);
    let columns = select(
        &[
            "",
            "--column 1",
            "--column 2",
            "--column 5",
            "--column time",
        ][..],
    );
    let outcome = TestRunner::new(seeded()).run(
        &(select(files.to_vec()), edits, columns),
        |(file, edits, column)| {
            let mut file = file.as_bytes().to_vec();
            for (at, length, piece) in edits {
                let at = at.index(file.len() + 1);
                file.splice(at..file.len().min(at + length), piece.bytes());
            }
            if let Ok((values, _)) = compress(&file, column) {
                prop_assert!(values.split_whitespace().count() <= file.len());
            }
            Ok(())
        },
    );
    outcome.unwrap();
}
