poll_milliseconds <- 200
stop_milliseconds <- 5000

# Runs the program in `folder`, with no shell, and returns its status, its output and its other lines.
run_program <- function(arguments, folder, progress = FALSE, server = NULL) {
  output <- tempfile("output", folder)
  errors <- tempfile("errors", folder)
  process <- start_program(c(arguments, as_options(list(server = server))), folder, output, errors, progress)
  on.exit(if (process$is_alive()) stop_program(process, errors, folder, server))

  shown <- ""
  while (process$is_alive()) {
    process$wait(poll_milliseconds)
    bar <- if (progress) utils::tail(c("", grep(progress_bar, read_said(errors), value = TRUE)), 1) else ""
    if (bar != shown) {
      signal_progress(bar)
      shown <- bar
    }
  }
  if (nzchar(shown)) {
    signal_progress("")
  }
  said <- read_said(errors)
  list(status = process$get_exit_status(), output = read_utf8(output), said = said[!grepl(progress_bar, said)])
}

start_program <- function(arguments, folder, output, errors, progress) {
  program <- mb_executable()
  arguments <- enc2utf8(arguments)
  if (.Platform$OS.type == "unix") {
    # The program reads UTF-8 in any locale, so R must not translate.
    Encoding(arguments) <- "unknown"
  }
  tryCatch(
    processx::process$new(program, arguments,
      wd = folder, stdout = output, stderr = errors, windows_hide_window = TRUE,
      env = c("current", METABRIDGE_PROGRESS = if (progress) "1" else "0")
    ),
    error = function(condition) {
      refuse(sprintf("\"%s\" cannot be started. Is it the archive for this system?", program), "metabridge_missing")
    }
  )
}

# After an interrupt. A server would go on with the jobs, so they are cancelled.
stop_program <- function(process, errors, folder, server) {
  process$interrupt()
  process$wait(stop_milliseconds)
  process$kill()
  ids <- job_ids(read_said(errors))
  if (!is.null(server) && length(ids) > 0) {
    run_program(c("jobs", "cancel", ids), folder, server = server)
  }
}

progress_bar <- "^\\[[# ]+\\] "

signal_progress <- function(bar) {
  condition <- simpleMessage(sprintf("\r%-64s\r", bar))
  class(condition) <- c("metabridge_progress", class(condition))
  message(condition)
}

job_ids <- function(said) {
  sub("^Job ", "", grep("^Job [^ ]+$", said, value = TRUE))
}

# The bar is drawn over with carriage returns, and a running program may have written half a character.
read_said <- function(file) {
  text <- iconv(read_utf8(file), "UTF-8", "UTF-8", sub = "")
  lines <- trimws(strsplit(text, "[\r\n]+")[[1]], "right")
  lines[nzchar(lines)]
}

read_utf8 <- function(file) {
  text <- rawToChar(readBin(file, "raw", file.size(file)))
  Encoding(text) <- "UTF-8"
  text
}

write_utf8 <- function(lines, file, end = "\n") {
  writeBin(charToRaw(paste0(enc2utf8(lines), end, collapse = "")), file)
}

# Runs a command for a reader, and again for its numbers. A job's cells are computed once, and then read from its store.
run_command <- function(command, input, options, is_job = FALSE) {
  reserved <- intersect(names(options), c("json", "csv", "report", "plots", "detach", "print_request", "each_target"))
  if (length(reserved) > 0) {
    refuse(sprintf("`%s` is for the command line only. See ?mb_result for what a result can give.", reserved[[1]]))
  }
  own <- utils::modifyList(session_settings(), options[intersect(names(options), names(session_settings()))])
  options[names(session_settings())] <- NULL
  folder <- new_folder()
  on.exit(unlink(folder, recursive = TRUE))

  store <- NULL
  if (is_job && is.null(own$server)) {
    store <- as_options(list(data_dir = if (is.null(own$data_dir)) "store" else absolute(own$data_dir)))
  }
  arguments <- c(command, input$write(folder), as_options(options), store)
  documents <- c("--report=report.html", "--plots=plots", if (command == "prior") "--export=mixture.json")
  first <- run_program(c(arguments, documents), folder, is_job && own$progress, own$server)
  said <- relay(first, input$is_frame, own$quiet)

  curves <- switch(command,
    analyze = c("--densities", "--pooling-curve"),
    prior = "--densities"
  )
  again <- if (is_job) c("jobs", "results", job_ids(first$said), store) else c(arguments, curves)
  second <- run_program(c(again, "--json"), folder, server = own$server)
  if (second$status != 0) {
    relay(second, input$is_frame, quiet = TRUE)
  }
  files <- list.files(folder, "^(report\\.html|mixture\\.json)$|\\.svg$", recursive = TRUE, full.names = TRUE)
  list(
    json = second$output, text = first$output, said = said,
    files = structure(lapply(files, read_utf8), names = basename(files))
  )
}

# The request that a table and options amount to, as a list.
print_request <- function(command, input, options) {
  folder <- new_folder()
  on.exit(unlink(folder, recursive = TRUE))
  quiet <- isTRUE(options$quiet) || session_settings()$quiet
  options$quiet <- NULL
  outcome <- run_program(c(command, input$write(folder), as_options(options), "--print-request"), folder)
  relay(outcome, input$is_frame, quiet)
  jsonlite::parse_json(outcome$output)
}

session_settings <- function() {
  list(
    server = getOption("metabridge.server"), data_dir = NULL,
    progress = getOption("metabridge.progress", interactive()), quiet = getOption("metabridge.quiet", FALSE)
  )
}

new_folder <- function() {
  folder <- tempfile("metabridge")
  dir.create(folder)
  folder
}

absolute <- function(path) {
  file.path(normalizePath(dirname(path)), basename(path))
}
