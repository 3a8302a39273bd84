// SPDX-License-Identifier: GPL-2.0

//! Extracts the examples from the manual's pages, so that tests can run them.
//!
//! An example is an `sh` block that begins with `# on PANEL`. A line of it may end in `# shows
//! READING` or in `# prints OUTPUT`, which the tests check.

pub struct Example<'a> {
    pub panel: &'a str,
    pub text: &'a str,
}

impl Example<'_> {
    pub fn lines(&self) -> impl Iterator<Item = &str> {
        self.text.lines()
    }

    pub fn needs_kernel(&self) -> bool {
        let signs = [
            " /sys/",
            " /dev/",
            "gpio",
            "GPIO",
            "--direct",
            "ht162xctl wait",
        ];
        signs.iter().any(|sign| self.text.contains(sign))
    }
}

/// Lists the examples on `page`. Panics if an `sh` block uses a display but names no panel, since
/// it would go untested.
pub fn examples(page: &str) -> impl Iterator<Item = Example<'_>> {
    page.split("```sh\n").skip(1).filter_map(|block| {
        let block = block.split("```").next().unwrap();
        let example = block
            .strip_prefix("# on ")
            .and_then(|rest| rest.split_once('\n'));
        let is_for_target = |line: &str| {
            line.starts_with("ht162xctl") || line.contains(" /sys/") || line.contains(" /dev/")
        };
        assert!(
            example.is_some() || !block.lines().any(is_for_target),
            "on which panel? {block}"
        );
        example.map(|(panel, text)| Example { panel, text })
    })
}
