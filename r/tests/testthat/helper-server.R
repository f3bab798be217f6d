free_ports <- function(count) {
  is_free <- function(port) !inherits(try(close(serverSocket(port)), silent = TRUE), "try-error")
  # Below the range from which the system gives out ports.
  utils::head(Filter(is_free, sample(20000:32000, 10 * count)), count)
}

# Starts a server on loopback for the length of a test, and returns its gRPC address.
local_server <- function(key, frame = parent.frame()) {
  ports <- free_ports(3)
  folder <- withr::local_tempdir(.local_envir = frame)
  log <- file.path(folder, "log")
  arguments <- c("serve", paste0(c("--grpc-port=", "--http-port=", "--silo-port="), ports), "--data-dir=data")
  process <- processx::process$new(mb_executable(), arguments,
    wd = folder, stdout = log, stderr = "2>&1", env = c("current", METABRIDGE_API_KEYS = paste0("tests:", key))
  )
  withr::defer(process$kill(), frame)

  withr::local_envvar(no_proxy = "127.0.0.1")
  ready <- function() {
    address <- sprintf("http://127.0.0.1:%d/readyz", ports[[2]])
    !inherits(suppressWarnings(try(readLines(address), silent = TRUE)), "try-error")
  }
  deadline <- Sys.time() + 90
  while (!ready()) {
    if (!process$is_alive() || Sys.time() > deadline) {
      stop("The server did not become ready:\n", paste(readLines(log), collapse = "\n"))
    }
    Sys.sleep(0.2)
  }
  sprintf("http://127.0.0.1:%d", ports[[1]])
}
