# Text that reads back as the same double. jsonlite's parser rounds correctly, as the program's does, and R's does not.
full_precision <- function(x) {
  x <- as.double(x)
  text <- sprintf("%.17g", x)
  finite <- which(is.finite(x))
  short <- sprintf("%.15g", x[finite])
  exact <- unlist(jsonlite::parse_json(paste0("[", paste(short, collapse = ","), "]"))) == x[finite]
  text[finite[exact]] <- short[exact]
  text
}

# Arguments as options. The form --name=value keeps a value that starts with "-" or "@" a value.
as_options <- function(values) {
  if (length(values) > 0 && (is.null(names(values)) || !all(nzchar(names(values))))) {
    refuse("Every setting needs a name. See ?mb_settings.")
  }
  as.character(unlist(Map(function(name, value) {
    flag <- paste0("--", chartr("_", "-", name))
    if (is.null(value) || isFALSE(value)) {
      NULL
    } else if (isTRUE(value)) {
      flag
    } else {
      paste0(flag, "=", option_values(value, name))
    }
  }, names(values), values), use.names = FALSE))
}

# Numbers make one value. A list, or several strings, repeat the option.
option_values <- function(value, name) {
  if (inherits(value, c("mix", "mb_prior"))) {
    return(mixture_text(value))
  }
  if (is.list(value)) {
    return(unlist(lapply(value, option_values, name), use.names = FALSE))
  }
  vector_values(value, name)
}

vector_values <- function(value, name) {
  if (length(value) == 0 || anyNA(value) || !all(nzchar(as.character(value)))) {
    refuse(sprintf("`%s` is empty or has a missing value.", name))
  }
  if (is.numeric(value) && !name %in% c("target", "source", "control_arm")) {
    return(paste(full_precision(value), collapse = ","))
  }
  text <- enc2utf8(as.character(value))
  if (name %in% c("column", "where") && !is.null(names(value))) paste0(names(value), "=", text) else text
}

#' Priors and ranges
#'
#' These write a prior or a range for a [setting][mb_settings], with its numbers at full precision.
#'
#' @param mean,sd,scale The distribution's parameters, on the analysis scale.
#' @param family For an effect, `"normal"`, `"beta"` or `"gamma"`. For the heterogeneity, `"half-normal"`,
#'   `"half-cauchy"`, `"half-logistic"`, `"exponential"`, `"half-student-t"`, `"lomax"`, `"log-normal"`, `"uniform"` or
#'   `"fixed"`.
#' @param ... Its parameters: a scale first, then degrees of freedom or a shape.
#' @param from,to,count A range's ends, both included, and its number of values.
#' @param log Whether their logarithms are evenly spaced.
#' @return A string, as the command line takes it.
#' @examples
#' mb_normal(0, 2)
#' mb_distribution("half-student-t", 0.5, 4)
#' mb_range(0.1, 10, 21, log = TRUE)
#' @export
mb_distribution <- function(family, ...) {
  paste0(family, ":", paste(full_precision(c(...)), collapse = ","))
}

#' @rdname mb_distribution
#' @export
mb_normal <- function(mean, sd) {
  mb_distribution("normal", mean, sd)
}

#' @rdname mb_distribution
#' @export
mb_half_normal <- function(scale) {
  mb_distribution("half-normal", scale)
}

#' @rdname mb_distribution
#' @export
mb_range <- function(from, to, count, log = FALSE) {
  paste(c(full_precision(c(from, to, count)), if (log) "log"), collapse = ":")
}

#' Settings that the functions share
#'
#' Each option of the command line is an argument, with `_` for `-`. `TRUE` sets a flag, and a list repeats an option.
#' Effects and priors are on the analysis scale: the logarithm of a ratio or a rate, and the logit of a proportion.
#'
#' @section The table:
#' * `measure`: `"or"`, `"rr"`, `"hr"`, `"irr"`, `"rd"`, `"md"`, `"smd"`, `"generic"`, `"proportion"`, `"mean"` or
#'   `"rate"`. An `escalc` table knows its own.
#' * `source`: the populations to borrow from. Default: all but the target.
#' * `column`: the roles of columns whose names are not known, as `c(population = "age", control_total = "N0")`.
#' * `control_arm`: what the table calls the control arm.
#'
#' @section The model:
#' * `weights`: the prior odds of complete pooling, effect pooling, heterogeneity pooling and no borrowing. Default:
#'   `c(1, 0, 0, 1)`.
#' * `effect_prior`, `heterogeneity_prior`: see [mb_distribution()].
#' * `source_prior`: stands in place of source studies. It may be an RBesT mixture or a result of [mb_prior()]. Such a
#'   prior holds the heterogeneity already, so give `heterogeneity_prior = "fixed:0"`.
#' * `estimand`: `"population"`, `"trial"` or `"contrast"`.
#' * `likelihood`: `"normal"` or `"exact"`.
#' * `level`, `interval`: default 0.95 and `"shortest"`.
#' * `unit_sd`: the standard error of a one-patient study, for the effective sample size.
#'
#' @section Success:
#' * `benefit`: `"higher"` or `"lower"`. It adds a success rule.
#' * `success_ratio` or `success_threshold`, and `success_probability`: default no effect, and 0.975.
#'
#' @section Names in reports:
#' `title`, `endpoint`, `source_name`, `target_name`, `treatment_name` and `control_name`.
#'
#' @section Running:
#' * `server`: a server's gRPC address, such as `"http://localhost:5080"`. The key is taken from the environment
#'   variable `METABRIDGE_API_KEY`.
#' * `data_dir`: a folder that keeps a job, so that the same call resumes it after an interrupt.
#' * `progress`: whether a job shows its progress. Default: in an interactive session.
#' * `quiet`: whether to leave out the messages on how the table was read.
#'
#' The options `metabridge.server`, `metabridge.progress` and `metabridge.quiet` set these for a session.
#'
#' @section Conditions:
#' A warning has the class `metabridge_warning`. An error has `metabridge_error`, and one of `metabridge_input_error`,
#' `metabridge_server_error`, `metabridge_missing` and `metabridge_failure`. Progress is a message of class
#' `metabridge_progress`.
#' @name mb_settings
NULL
