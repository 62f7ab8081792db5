use super::claims::Test;
pub const SOURCE: &str = "";
pub fn of(_: Test) -> &'static str {
    ""
}
