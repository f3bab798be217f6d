#' Find the MetaBridge program
#'
#' The package computes nothing itself. It calls the program `metabridge`, which comes in an archive that needs only to
#' be unpacked.
#'
#' `mb_executable()` takes the first of these that it finds:
#' 1. the option `metabridge.path`, which `mb_use()` sets;
#' 2. the environment variable `METABRIDGE_PATH`;
#' 3. the path that `mb_use(remember = TRUE)` stored;
#' 4. the search path;
#' 5. a folder whose name starts with `metabridge`, in the home folder or its `Downloads`.
#'
#' @param path The program, or the folder that the archive was unpacked in.
#' @param remember Whether to store the path for later sessions, in [tools::R_user_dir()].
#' @return The program's path. `mb_available()` says whether there is one.
#' @examples
#' mb_available()
#' \dontrun{
#' mb_use("C:/Tools/metabridge", remember = TRUE)
#' }
#' @export
mb_executable <- function() {
  stored <- if (file.exists(stored_path())) readLines(stored_path(), n = 1, encoding = "UTF-8")
  named <- c(getOption("metabridge.path"), Sys.getenv("METABRIDGE_PATH"), stored)
  named <- named[nzchar(named)]
  if (length(named) > 0) {
    return(program_at(named[[1]]))
  }
  on_path <- unname(Sys.which("metabridge"))
  if (nzchar(on_path)) {
    return(normalizePath(on_path))
  }
  homes <- unique(c(path.expand("~"), Sys.getenv("USERPROFILE", path.expand("~"))))
  folders <- list.files(c(homes, file.path(homes, "Downloads")), "^metabridge", full.names = TRUE, ignore.case = TRUE)
  only_program(programs_in(folders), "The program `metabridge` was not found.")
}

#' @rdname mb_executable
#' @export
mb_use <- function(path, remember = FALSE) {
  program <- program_at(path)
  options(metabridge.path = program)
  if (remember) {
    dir.create(dirname(stored_path()), recursive = TRUE, showWarnings = FALSE)
    write_utf8(program, stored_path())
  }
  invisible(program)
}

#' @rdname mb_executable
#' @export
mb_available <- function() {
  tryCatch(nzchar(mb_executable()), metabridge_missing = function(condition) FALSE)
}

stored_path <- function() {
  file.path(tools::R_user_dir("metabridge", "config"), "path")
}

program_at <- function(path) {
  if (utils::file_test("-f", path)) {
    return(normalizePath(path))
  }
  only_program(programs_in(path), sprintf("The program `metabridge` is not in \"%s\".", path))
}

# An archive has a folder of its own, which Windows unpacks into another.
programs_in <- function(folders) {
  name <- if (.Platform$OS.type == "windows") "metabridge.exe" else "metabridge"
  inner <- list.files(folders, "^metabridge", full.names = TRUE, ignore.case = TRUE)
  candidates <- file.path(c(folders, inner), name)
  unique(normalizePath(candidates[utils::file_test("-f", candidates)]))
}

# Two releases may give different numbers, so the choice between them is the user's.
only_program <- function(found, missing) {
  if (length(found) == 1) {
    return(found)
  }
  cause <- if (length(found) == 0) {
    paste(missing, "Download the MetaBridge archive for your system, and unpack it.")
  } else {
    paste0("There are several programs: ", paste(found, collapse = ", "), ".")
  }
  refuse(paste(cause, "Then name its folder once, with mb_use(\"FOLDER\", remember = TRUE)."), "metabridge_missing")
}
