;;; emacs.el --- Drives sid from Eglot; scripts/test-emacs starts it  -*- lexical-binding: t -*-

(require 'ert)
(package-initialize)
(require 'eglot)

(defun sid-test-await (condition)
  "Wait until CONDITION gives a value, and return it."
  (let ((deadline (+ (float-time) 30)) value)
    (while (not (setq value (funcall condition)))
      (should (< (float-time) deadline))
      (accept-process-output nil 0.05))
    value))

(defun sid-test-underlined (type)
  "The texts that Flymake underlines with diagnostics of TYPE."
  (flymake-start)
  (cl-loop for found in (flymake-diagnostics)
           when (eq (flymake-diagnostic-type found) type)
           collect (buffer-substring-no-properties (flymake-diagnostic-beg found) (flymake-diagnostic-end found))))

(defun sid-test-go-to (text)
  (goto-char (point-min))
  (search-forward text)
  (goto-char (match-beginning 0)))

(ert-deftest sid-warns-explains-and-mends ()
  (find-file "lists.sid")
  (should (eq major-mode 'sid-mode))
  (let ((eglot-sync-connect t))
    (apply #'eglot (eglot--guess-contact)))
  (sid-test-await (lambda () (member "dangling" (sid-test-underlined 'eglot-warning))))
  (sid-test-await (lambda () (sid-test-underlined 'eglot-error)))

  (sid-test-go-to "check cell")
  (let (hover)
    (eglot-hover-eldoc-function (lambda (text &rest _) (setq hover text)))
    (should (string-match-p "cell = next" (sid-test-await (lambda () hover)))))

  (sid-test-go-to "check two_cells")
  (cl-letf (((symbol-function 'completing-read)
             (lambda (_prompt choices &rest _)
               (cl-find "!=" (all-completions "" choices) :test #'string-match-p))))
    (let ((last-nonmenu-event ?\r))
      (eglot-code-actions (point) nil nil t)))
  (eglot--signal-textDocument/didChange)
  (should (string-match-p "two_cells.*!=" (buffer-string)))
  (sid-test-await (lambda () (and (sid-test-underlined 'eglot-warning) (not (sid-test-underlined 'eglot-error)))))
  (eglot-shutdown (eglot-current-server)))
