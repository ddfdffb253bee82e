//! Text from the file stays text in Markdown.

/// For running text.
pub fn text(plain: &str) -> String {
    let mut escaped = String::with_capacity(plain.len());
    for character in plain.chars() {
        if "\\`*_[]<>&#|~!$:@".contains(character) {
            escaped.push('\\');
        }
        escaped.push(if character.is_control() { ' ' } else { character });
    }
    escaped
}

/// A code span, in which nothing is markup.
pub fn code(plain: &str) -> String {
    let fence = "`".repeat(plain.split(|character| character != '`').map(str::len).max().unwrap_or(0) + 1);
    let padding = if fence.len() > 1 { " " } else { "" };
    format!("{fence}{padding}{}{padding}{fence}", plain.replace(char::is_control, " "))
}

pub fn block(plain: &str) -> String {
    let fence = "`".repeat(plain.split(|character| character != '`').map(str::len).max().unwrap_or(0).max(2) + 1);
    format!("{fence}text\n{plain}\n{fence}")
}

/// What the functions here made, for a client that shows no Markdown.
pub fn plain(markdown: &str) -> String {
    let lines =
        markdown.lines().filter(|line| !line.starts_with("```")).collect::<Vec<_>>().join("\n").replace("**", "");
    let mut characters = lines.chars().filter(|&character| character != '`');
    std::iter::from_fn(|| {
        characters.next().and_then(|character| if character == '\\' { characters.next() } else { Some(character) })
    })
    .collect()
}

/// Columns padded with spaces, for a terminal or a [`block`]. The first row is the heading.
pub fn table(rows: &[Vec<String>]) -> String {
    let width = |column: usize| {
        rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max().unwrap_or(0)
    };
    let widths: Vec<_> = (0..rows.iter().map(Vec::len).max().unwrap_or(0)).map(width).collect();
    let line = |row: &Vec<String>| {
        row.iter()
            .zip(&widths)
            .map(|(cell, &width)| format!("{cell:width$}  "))
            .collect::<String>()
            .trim_end()
            .to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

#[cfg(test)]
mod tests {
    #[test]
    fn markup_from_a_file_is_disarmed() {
        assert_eq!(super::text("![a](command:x) <b>"), "\\!\\[a\\](command\\:x) \\<b\\>");
        assert_eq!(super::code("a`b\n"), "`` a`b  ``");
        assert_eq!(super::block("```"), "````text\n```\n````");
    }
}
