//! Figures and tables, as `bench` and `profile` print them.

pub fn duration(seconds: f64) -> String {
    match seconds {
        ..0.01 => format!("{:.2} ms", seconds * 1e3),
        ..0.1 => format!("{:.1} ms", seconds * 1e3),
        ..1.0 => format!("{:.0} ms", seconds * 1e3),
        _ => format!("{seconds:.2} s"),
    }
}

/// Sets the columns for which `is_figure` holds flush right, and the others flush left. A column
/// without cells is left out, and so is a table without rows.
pub fn table(
    headings: &[&str],
    is_figure: impl Fn(usize) -> bool,
    rows: impl Iterator<Item = Vec<String>>,
) -> String {
    let rows: Vec<_> = rows.collect();
    let mut lines = vec![String::new(); rows.len() + 1];
    for (at, &heading) in headings.iter().enumerate() {
        let cells = rows.iter().map(|row| row[at].as_str());
        let widest = cells.clone().map(|cell| cell.chars().count()).max();
        let Some(widest @ 1..) = widest else { continue };
        let width = widest.max(heading.len());
        for (line, cell) in lines.iter_mut().zip([heading].into_iter().chain(cells)) {
            *line += &if is_figure(at) {
                format!("  {cell:>width$}")
            } else {
                format!("  {cell:<width$}")
            };
        }
    }
    let lines = lines.iter().map(|line| line.trim_end()).filter(|line| !line.is_empty());
    lines.map(|line| format!("{line}\n")).collect()
}
