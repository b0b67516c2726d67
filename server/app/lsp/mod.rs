pub(crate) fn serve() -> Result<crate::cli::Status, String> {
    Err("no server".into())
}
