//! Keeps the library reference in step with the table of built-ins. With `EXPRC_UPDATE_DOCS=1` it
//! writes the pages instead.

use std::collections::BTreeMap;

use exprc::{Language, Origin};

use crate::support::project_path;

/// A page's language, its name, what to call the published names, and its introduction.
const PAGES: [(Language, &str, &str, &str); 4] = [
    (
        Language::Expr,
        "Expr",
        "PlanetCNC's",
        "A name is PlanetCNC's, pre-V4 (known only from the earlier dialect) or our own, which\n\
         PlanetCNC may lack. Brackets mark what may be left out.\n\
         [Expr's library](../expr-library.md) has the shared rules.",
    ),
    (
        Language::Complexpr,
        "complexpr",
        "Original",
        "A name is the original's or our own.\n\
         The [language's page](../complexpr.md) has the operators and types.",
    ),
    (
        Language::Expreva,
        "Expreva",
        "Original",
        "A name is the original's or our own.\n\
         The [language's page](../expreva.md) says how they are called.",
    ),
    (
        Language::Math,
        "math",
        "Published",
        "A function may be written in capitals, or after `np.`, `numpy.`, `math.` or `Math.`.\n\
         Brackets mark what may be left out. The [notation's page](../math.md) has the operators.",
    ),
];

fn page(language: Language, title: &str, published: &str, introduction: &str) -> String {
    let mut sections = BTreeMap::<_, String>::new();
    for builtin in language.library() {
        assert!(
            !builtin.description.is_empty(),
            "{} has no description",
            builtin.name
        );
        let origin = match builtin.origin {
            Origin::Published => published,
            Origin::Legacy => "Pre-V4",
            _ => "Our own",
        };
        let [usage, effect] =
            [&builtin.usage, &builtin.description].map(|it| it.replace('|', "\\|"));
        let owner = builtin.name.split_once('.').map(|(owner, _)| owner);
        *sections.entry(owner).or_default() += &format!("| `{usage}` | {effect} | {origin} |\n");
    }
    let mut page = format!(
        "# Library reference: {title}\n\n\
         <!-- Made from the built-ins by `EXPRC_UPDATE_DOCS=1 cargo test reference`. -->\n\n\
         {introduction}\n"
    );
    for (owner, rows) in sections {
        let heading = owner.map_or("Functions and values".into(), |it| {
            format!("Members of `{it}`")
        });
        page += &format!("\n## {heading}\n\n| Use | Effect | Name |\n|---|---|---|\n{rows}");
    }
    page
}

#[test]
fn the_pages_are_current() {
    for (language, title, published, introduction) in PAGES {
        let page = page(language, title, published, introduction);
        assert_current(&format!("docs/reference/{language}.md"), &page);
    }
}

/// Checks that a generated page of the project holds `text`, or with `EXPRC_UPDATE_DOCS` writes it.
pub fn assert_current(page: &str, text: &str) {
    let path = project_path(page);
    if std::env::var_os("EXPRC_UPDATE_DOCS").is_some() {
        std::fs::write(&path, text).unwrap();
    }
    assert!(
        std::fs::read_to_string(&path).unwrap() == text,
        "{page} is out of date; run this test with `EXPRC_UPDATE_DOCS=1`",
    );
}
