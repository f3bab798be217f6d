#' Results
#'
#' A result is a list with the fields of the program's JSON, in snake case and at full precision. It holds its report
#' too, so it can be saved and used where the program is not installed.
#'
#' * `print()` shows the program's readable output.
#' * `summary()` gives the main numbers as a small data frame. For an analysis or a prior they are ratios, proportions
#'   or rates where the measure is one, and the heterogeneity stays on the analysis scale.
#' * `as.data.frame()` gives all summaries, or all cells of a grid. Columns that start with `ratio` or `natural` are
#'   transformed, and the others are on the analysis scale.
#' * `mb_report()` writes the self-contained HTML report, and `mb_figures()` writes its figures as SVG.
#'
#' The fields `notes` and `warnings` keep the text of the messages and warnings.
#'
#' @param x,object A result.
#' @param file The HTML file to write.
#' @param folder The folder to write the figures to.
#' @param ... Not used.
#' @return `mb_report()` and `mb_figures()` return the paths, invisibly.
#' @seealso [plot.mb_analysis()]
#' @examplesIf mb_available()
#' fit <- mb_analyze(system.file("extdata", "migraine.csv", package = "metabridge"), target = "children")
#' head(as.data.frame(fit))
#' mb_report(fit, tempfile(fileext = ".html"))
#' @name mb_result
NULL

#' @rdname mb_result
#' @export
mb_report <- function(x, file) {
  write_document(x, "report.html", file)
}

#' @rdname mb_result
#' @export
mb_figures <- function(x, folder) {
  dir.create(folder, recursive = TRUE, showWarnings = FALSE)
  figures <- grep("\\.svg$", names(attr(x, "files")), value = TRUE)
  invisible(vapply(figures, function(name) write_document(x, name, file.path(folder, name)), "", USE.NAMES = FALSE))
}

#' @rdname mb_result
#' @export
print.mb_result <- function(x, ...) {
  cat(attr(x, "text"))
  invisible(x)
}

#' @rdname mb_result
#' @export
as.data.frame.mb_result <- function(x, ...) {
  if (!is.null(x[["cells"]])) {
    return(x[["cells"]])
  }
  parts <- lapply(intersect(summary_fields, names(x)), function(name) labelled(name, "", x[[name]]))
  if (!is.null(x[["models"]])) {
    models <- x[["models"]]
    parts <- c(parts, list(labelled("model", model_names[models$model], cbind(models$effect, models[model_fields]))))
  }
  for (side in intersect(c("source_studies", "target_studies", "treatment_arm"), names(x)[lengths(x) > 0])) {
    studies <- x[[side]]
    values <- c(studies[intersect(c("value", "standard_error"), names(studies))], studies[["shrinkage"]])
    parts <- c(parts, list(labelled(sub("studies", "study", side), studies$label, values)))
  }
  columns <- unique(unlist(lapply(parts, names)))
  do.call(rbind, lapply(parts, function(part) {
    part[setdiff(columns, names(part))] <- NA
    part[columns]
  }))
}

#' @rdname mb_result
#' @export
summary.mb_result <- function(object, ...) {
  if (is.null(object[["cells"]])) {
    fields <- intersect(summary_fields, names(object))
    return(as.data.frame(do.call(rbind, lapply(unclass(object)[fields], function(field) unlist(as_shown(field))))))
  }
  cells <- object[["cells"]]
  main <- main_columns[[class(object)[[1]]]]
  varies <- vapply(cells, function(column) !is.list(column) && length(unique(column)) > 1, TRUE)
  cells[(grepl(main[["axes"]], names(cells)) & varies) | grepl(main[["results"]], names(cells))]
}

summary_fields <- c(
  "effect", "population_mean", "source_effect", "prior_effect", "mean_effect", "prediction", "heterogeneity"
)

model_fields <- c("prior_probability", "posterior_probability", "log_bayes_factor")

model_names <- c(
  MODEL_COMPLETE_POOLING = "M1", MODEL_EFFECT_POOLING = "M2", MODEL_HETEROGENEITY_POOLING = "M3",
  MODEL_STANDALONE = "M4"
)

main_columns <- list(
  mb_sensitivity = c(
    axes = "^(grid|prior_|omitted_study)", results = "^(effect_(ratio_|natural_)?(median|lower|upper)|success_.*)$"
  ),
  mb_simulation = c(
    axes = "^(scenario|target_effect|model_weights_)", results = "^(coverage|mean_width|bias|success)(_se)?$"
  ),
  mb_design = c(
    axes = "^model_weights_", results = "^(size|type_one_error|greatest_type_one_error|power|assurance|meets_goal)$"
  )
)

# A summary as a reader wants it: a ratio, a proportion or a rate where it is one.
as_shown <- function(summary) {
  shown <- Find(Negate(is.null), list(summary[["ratio"]], summary[["natural"]], summary))
  shown[c("median", "lower", "upper")]
}

labelled <- function(quantity, label, values) {
  values <- jsonlite::flatten(do.call(data.frame, as.list(values)))
  names(values) <- chartr(".", "_", names(values))
  data.frame(quantity = quantity, label = unname(label), values, row.names = NULL)
}

write_document <- function(x, name, file) {
  stopifnot(inherits(x, "mb_result"))
  write_utf8(attr(x, "files")[[name]], file, end = "")
  invisible(file)
}

new_result <- function(fields, run, class) {
  fields[names(run$said)] <- run$said
  structure(fields, text = run$text, files = run$files, class = c(class, "mb_result"))
}

single_result <- function(run, class) {
  new_result(from_json(run$json), run, class)
}

job_result <- function(run, class) {
  lines <- strsplit(run$json, "\n", fixed = TRUE)[[1]]
  cells <- jsonlite::flatten(from_json(paste0("[", paste(lines, collapse = ","), "]")))
  names(cells) <- chartr(".", "_", sub("\\.standard_error$", "_se", sub("\\.value$", "", names(cells))))
  if (class == "mb_sensitivity") {
    cells <- cbind(grid = cumsum(cells$index == 0), cells)
  }
  if (!is.null(cells[["replicates"]])) {
    # JSON gives a 64-bit integer as text.
    cells$replicates <- as.numeric(cells$replicates)
  }
  new_result(list(cells = cells), run, class)
}

from_json <- function(json) {
  # jsonlite knows an infinite number by R's name for it.
  json <- gsub("(?<!\\\\)(\"(?:median|lower|upper|logBayesFactor)\":\"-?Inf)inity", "\\1", json, perl = TRUE)
  snake_case(jsonlite::parse_json(json, simplifyVector = TRUE, simplifyMatrix = FALSE))
}

snake_case <- function(x) {
  if (!is.list(x)) {
    return(x)
  }
  x[] <- lapply(x, snake_case)
  if (!is.null(names(x))) {
    names(x) <- gsub("([A-Z])", "_\\L\\1", names(x), perl = TRUE)
  }
  for (name in intersect(c("median", "lower", "upper"), names(x))) {
    x[[name]] <- as.numeric(x[[name]])
  }
  x
}
