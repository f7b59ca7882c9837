//! The switches that `--set` reaches.

/// A row of a table of switches.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Setting {
    /// The name by which it is set.
    pub name: &'static str,
    /// The value unless set.
    pub default: u64,
    /// The smallest value allowed.
    pub min: u64,
    /// The largest value allowed.
    pub max: u64,
    /// What it does, in one line.
    pub help: &'static str,
}

/// Changes the one of `values` that `table` knows by this name, or says why not.
pub(crate) fn assign(
    table: &[Setting],
    values: &mut [u64],
    name: &str,
    value: &str,
) -> Result<(), String> {
    let position = table.iter().position(|row| row.name == name);
    let position = position.ok_or_else(|| format!("there is no option {name:?}"))?;
    let Setting { min, max, .. } = table[position];
    let number = value.parse().ok().filter(|number| (min..=max).contains(number));
    values[position] =
        number.ok_or_else(|| format!("{name} must be from {min} to {max}, not {value:?}"))?;
    Ok(())
}
