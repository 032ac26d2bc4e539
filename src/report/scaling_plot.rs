//! The rows of a sweep as time and memory against size, on log axes.

use std::collections::BTreeMap;

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::heat_map::{Area, Drawn, svg, write};
use super::table::Table;
use crate::diagnostics::Result;

/// Okabe and Ito's colours, which stay apart for colour-blind readers.
#[rustfmt::skip]
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178), RGBColor(213, 94, 0), RGBColor(0, 158, 115), RGBColor(204, 121, 167),
    RGBColor(230, 159, 0), RGBColor(86, 180, 233), RGBColor(60, 60, 60),
];

struct Plot<'a> {
    table: &'a Table,
    /// The swept constant with the most values.
    axis: &'a str,
    /// Its values with their positions.
    ticks: Vec<(f64, &'a str)>,
    series: BTreeMap<String, Vec<&'a [String]>>,
}

pub fn render(table: &Table) -> Result<Vec<u8>> {
    let values = |heading: &str| {
        let mut seen = rustc_hash::FxHashSet::default();
        table
            .rows
            .iter()
            .map(|row| table.cell(row, heading))
            .filter(|value| seen.insert(*value))
            .collect::<Vec<_>>()
    };
    let constants: Vec<&str> =
        table.header.iter().skip(1).map(String::as_str).take_while(|name| *name != "engine").collect();
    let axis = constants.iter().rev().copied().max_by_key(|name| values(name).len()).unwrap_or("model");
    let logarithms = values(axis)
        .iter()
        .map(|value| value.parse::<f64>().ok().filter(|v| *v > 0.0).map(f64::log10))
        .collect::<Option<Vec<_>>>();
    let ticks = logarithms
        .unwrap_or_else(|| (0..values(axis).len()).map(|at| at as f64).collect())
        .into_iter()
        .zip(values(axis))
        .collect();
    let others = || ["model"].into_iter().chain(constants.iter().copied()).filter(|name| *name != axis);
    let setting = |row: &[String], name: &str| {
        if name == "model" {
            table.cell(row, name).into()
        } else {
            format!("{name} {}", table.cell(row, name))
        }
    };
    let compares_strategies = values("strategy").iter().filter(|strategy| !strategy.is_empty()).count() > 1;
    let mut series: BTreeMap<String, Vec<&[String]>> = BTreeMap::new();
    for row in &table.rows {
        let method = Some(table.cell(row, "strategy"))
            .filter(|name| compares_strategies && !name.is_empty())
            .unwrap_or(table.cell(row, "engine"));
        let varying =
            others().filter(|name| values(name).len() > 1).map(|name| format!(", {}", setting(row, name)));
        series.entry(method.to_string() + &varying.collect::<String>()).or_default().push(row);
    }
    let fixed = table
        .rows
        .iter()
        .take(1)
        .flat_map(|row| others().filter(|name| values(name).len() == 1).map(|name| setting(row, name)));
    let (title, plot) = (fixed.collect::<Vec<_>>().join(", "), Plot { table, axis, ticks, series });
    let legend_height = 22 * (plot.series.len() as u32 + 1).div_ceil(4) + 10;
    svg((980, 420 + legend_height), |area| {
        write(area, &title, (490, 20), 22, HPos::Center, &BLACK)?;
        let (charts, legend) = area.margin(36, 0, 0, 0).split_vertically(380);
        let (left, right) = charts.split_horizontally(490);
        plot.panel(&left, "seconds", "seconds, whole process", 1.0)?;
        plot.panel(&right, "peak_bytes", "peak memory, MB", f64::from(1 << 20))?;
        plot.legend(&legend)
    })
}

impl Plot<'_> {
    fn panel(&self, area: &Area, column: &str, label: &str, unit: f64) -> Drawn {
        let height = |row: &[String]| {
            Some((self.table.cell(row, column).parse::<f64>().ok()? / unit).max(1e-3).log10())
        };
        let range = |values: &mut dyn Iterator<Item = f64>| {
            values.map(|v| (v, v)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((0.0, 1.0))
        };
        let (left, right) = range(&mut self.ticks.iter().map(|tick| tick.0));
        let (bottom, top) = range(&mut self.table.rows.iter().filter_map(|row| height(row)));
        let (margin, decades) =
            ((right - left).max(0.1) * 0.06, bottom.floor() as i32..=top.floor() as i32 + 1);
        let across = left - margin..right + margin;
        let up = f64::from(*decades.start())..f64::from(*decades.end());
        let mut chart = ChartBuilder::on(area)
            .margin(12)
            .margin_top(28)
            .x_label_area_size(44)
            .y_label_area_size(64)
            .build_cartesian_2d(across, up)?;
        let grid = RGBColor(225, 225, 225);
        let plain = chart.plotting_area().clone();
        let outside = |point: (f64, f64), shift: (i32, i32)| {
            let ((x, y), (base_x, base_y)) = (plain.map_coordinate(&point), area.get_base_pixel());
            (x - base_x + shift.0, y - base_y + shift.1)
        };
        let (x_range, y_range) = (chart.x_range(), chart.y_range());
        for (x, name) in &self.ticks {
            chart.draw_series(LineSeries::new([(*x, y_range.start), (*x, y_range.end)], grid))?;
            write(area, name, outside((*x, y_range.start), (0, 14)), 16, HPos::Center, &BLACK)?;
        }
        for decade in y_range.start as i32..=y_range.end as i32 {
            let (y, digits) = (f64::from(decade), (-decade).max(0) as usize);
            chart.draw_series(LineSeries::new([(x_range.start, y), (x_range.end, y)], grid))?;
            write(
                area,
                &format!("{:.digits$}", 10f64.powi(decade)),
                outside((x_range.start, y), (-6, 0)),
                16,
                HPos::Right,
                &BLACK,
            )?;
        }
        write(
            area,
            self.axis,
            outside(((left + right) / 2.0, y_range.start), (0, 36)),
            18,
            HPos::Center,
            &BLACK,
        )?;
        write(area, label, outside((x_range.start, y_range.end), (0, -14)), 18, HPos::Left, &BLACK)?;
        for (rows, colour) in self.series.values().zip(COLOURS.iter().cycle()) {
            let point = |row: &[String]| {
                Some((
                    self.ticks.iter().find(|tick| tick.1 == self.table.cell(row, self.axis))?.0,
                    height(row)?,
                ))
            };
            let points = |finished: bool| {
                let is_finished =
                    |row: &[String]| !matches!(self.table.cell(row, "result"), "undecided" | "error");
                let mut points: Vec<_> = rows
                    .iter()
                    .filter(|row| is_finished(row) == finished)
                    .filter_map(|row| point(row))
                    .collect();
                points.sort_by(|a, b| a.0.total_cmp(&b.0));
                points
            };
            chart.draw_series(LineSeries::new(points(true), colour.stroke_width(2)))?;
            chart.draw_series(points(true).into_iter().map(|at| Circle::new(at, 4, colour.filled())))?;
            chart
                .draw_series(points(false).into_iter().map(|at| Cross::new(at, 5, colour.stroke_width(2))))?;
        }
        Ok(())
    }

    fn legend(&self, area: &Area) -> Drawn {
        let place = |index: usize| (80 + 220 * (index as i32 % 4), 14 + 22 * (index as i32 / 4));
        for ((index, name), colour) in self.series.keys().enumerate().zip(COLOURS.iter().cycle()) {
            area.draw(&Circle::new(place(index), 5, colour.filled()))?;
            write(area, name, (place(index).0 + 12, place(index).1), 16, HPos::Left, &BLACK)?;
        }
        let (x, y) = place(self.series.len());
        area.draw(&Cross::new((x, y), 5, BLACK.stroke_width(2)))?;
        write(area, "timeout, or no result", (x + 12, y), 16, HPos::Left, &BLACK)
    }
}
