//! The date and time.

use std::time::{SystemTime, UNIX_EPOCH};

use crate::{Result, Runtime, Value};

/// The year, month, day, hour, minute, second and millisecond of a time, in the local zone.
#[cfg(feature = "local-time")]
fn local_fields(rt: &Runtime, time: &Value) -> Result<[i64; 7]> {
    /// About 250,000 years, within which the calendar works.
    const MAX_SECONDS: f64 = 8e12;

    let seconds = crate::lang::expr::arguments::number(time, "the time")?;
    let milliseconds = (seconds * 1000.0).round() as i64;
    let local = rt.local_time(milliseconds.div_euclid(1000));
    let local = local.filter(|_| seconds.abs() <= MAX_SECONDS);
    let local = local.ok_or_else(|| crate::Error::new("this time is not on the calendar"))?;
    Ok([
        i64::from(local.tm_year) + 1900,
        i64::from(local.tm_mon) + 1,
        local.tm_mday.into(),
        local.tm_hour.into(),
        local.tm_min.into(),
        local.tm_sec.into(),
        milliseconds.rem_euclid(1000),
    ])
}

#[cfg(not(feature = "local-time"))]
fn local_fields(_: &Runtime, _: &Value) -> Result<[i64; 7]> {
    Err(crate::lang::expr::missing_feature("local-time"))
}

macro_rules! clock {
    ($(#[doc = $doc:literal] $name:ident = $position:literal;)*) => {
        builtins!(
            /// The seconds since 1970, with milliseconds as the fraction.
            #[builtin(acts, legacy("datetime()"))]
            fn datetime(_rt: &Runtime) -> f64 {
                let now = SystemTime::now().duration_since(UNIX_EPOCH);
                now.unwrap_or_default().as_millis() as f64 / 1000.0
            }

            $(
                #[doc = $doc]
                #[builtin(reads, legacy(concat!(stringify!($name), "(t)")))]
                fn $name(rt: &Runtime, t: &Value) -> Result<i64> {
                    Ok(local_fields(rt, t)?[$position])
                }
            )*
        );
    };
}

clock! {
    /// The year of a `datetime()` value, in local time.
    year = 0;
    /// The month of a `datetime()` value, in local time, from 1.
    month = 1;
    /// The day of the month of a `datetime()` value, in local time, from 1.
    day = 2;
    /// The hour of a `datetime()` value, in local time.
    hour = 3;
    /// The minute of a `datetime()` value, in local time.
    minute = 4;
    /// The second of a `datetime()` value.
    second = 5;
    /// The millisecond of a `datetime()` value.
    millisec = 6;
}
