fn main() -> std::process::ExitCode {
    xcsp_ls::run()
}
