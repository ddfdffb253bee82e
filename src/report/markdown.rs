//! Text from the file stays text in Markdown.

/// For running text. A word that could be markup becomes code, since Neovim would show the backslash of an escape.
pub fn text(plain: &str) -> String {
    let plain = plain.replace(char::is_control, " ");
    let word = |word: &str| {
        let stem = word.trim_end_matches([',', '.', ':', ';', '!']);
        let is_markup = stem.contains(|character| "\\`*_[]<>&#|~$:@".contains(character)) || stem.contains("www.");
        if is_markup { code(stem) + &word[stem.len()..] } else { word.to_owned() }
    };
    plain.split(' ').map(word).collect::<Vec<_>>().join(" ")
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
    let lines: Vec<_> = markdown.lines().filter(|line| !line.starts_with("```")).collect();
    lines.join("\n").replace("**", "").replace('`', "")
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
        assert_eq!(super::text("![a](command:x) <b>"), "`![a](command:x)` `<b>`");
        assert_eq!(super::text("so: x[i], not `y`!"), "so: `x[i]`, not `` `y` ``!");
        assert_eq!(super::code("a`b\n"), "`` a`b  ``");
        assert_eq!(super::block("```"), "````text\n```\n````");
    }
}
