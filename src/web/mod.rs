pub struct Server;
pub struct Options {
    pub read_only: bool,
    pub public_url: Option<String>,
    pub reports: Option<std::path::PathBuf>,
}
impl Server {
    pub fn bind(_: crate::Ledger, _: &str, _: Options) -> crate::Result<Self> {
        Ok(Self)
    }
    pub fn link(&self) -> String {
        String::new()
    }
    pub fn run(self) -> crate::Result<()> {
        Ok(())
    }
}
