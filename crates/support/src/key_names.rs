//! Keys in error messages. The command calls a key `--sensing-time` and Python calls it `sensing_time`, so a message
//! writes it as `[key:sensing-time]`, or with a value as `[key:sensing-time=1ms]`, and each interface spells it.

const OPENING: &str = "[key:";

/// `text`, with each key as a flag: `--sensing-time 1ms`.
pub(crate) fn as_flags(text: &str) -> String {
    spell(text, |key, value| match value {
        Some(value) => format!("--{key} {value}"),
        None => format!("--{key}"),
    })
}

/// `text`, with each key as a Python keyword: `` `sensing_time="1ms"` ``.
pub(crate) fn as_keywords(text: &str) -> String {
    spell(text, |key, value| {
        let keyword = key.replace('-', "_");
        match value {
            Some(number) if number.parse::<f64>().is_ok() => format!("`{keyword}={number}`"),
            Some(value) => format!("`{keyword}=\"{value}\"`"),
            None => format!("`{keyword}`"),
        }
    })
}

fn spell(text: &str, spelling: impl Fn(&str, Option<&str>) -> String) -> String {
    let mut spelt = String::new();
    let mut rest = text;
    while let Some((before, marked)) = rest.split_once(OPENING)
        && let Some((inside, after)) = marked.split_once(']')
    {
        let (key, value) = inside.split_once('=').map_or((inside, None), |(key, value)| (key, Some(value)));
        spelt += before;
        spelt += &spelling(key, value);
        rest = after;
    }
    spelt + rest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_interface_spells_keys_in_its_own_way() {
        let text = "pass [key:trials=20], [key:sensing-time=1ms] or [key:max-pf]; [1, 2] and [key:open stay";
        assert_eq!(as_flags(text), "pass --trials 20, --sensing-time 1ms or --max-pf; [1, 2] and [key:open stay");
        assert_eq!(
            as_keywords(text),
            "pass `trials=20`, `sensing_time=\"1ms\"` or `max_pf`; [1, 2] and [key:open stay"
        );
    }
}
