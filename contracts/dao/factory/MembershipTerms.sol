// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Bytes} from "@openzeppelin/contracts/utils/Bytes.sol";
import {SafeCast} from "@openzeppelin/contracts/utils/math/SafeCast.sol";
import {Identities} from "../Identities.sol";
import {ILoIMembership} from "../ILoIMembership.sol";
import {DaoClones} from "./DaoClones.sol";

/// @title The data in a membership's clone
/// @dev In code it costs a third of what storage would to write, and a twentieth to read. The bytes are:
///
///     0   governor (20)   validity (1)   has a list (1)   anonymous (1)   unused (1)
///     24  the lengths of the template's head, middle and tail, and its `affixBytes` (2 each)
///     32  minimum (32)
///     64  head, middle, tail, and the founder's name
library MembershipTerms {
    uint256 private constant TEXTS = 64;

    function encode(
        address governor_,
        ILoIMembership.Policy calldata rule,
        bool listed,
        string memory founderName
    ) internal pure returns (bytes memory) {
        Identities.Template memory parts = Identities.template(
            rule.provider,
            rule.prefix,
            rule.suffix,
            rule.minimum,
            rule.isAnonymous
        );
        bytes memory facts = abi.encodePacked(governor_, rule.validityMonths, listed, rule.isAnonymous, uint8(0));
        bytes memory lengths = abi.encodePacked(
            SafeCast.toUint16(bytes(parts.head).length),
            SafeCast.toUint16(bytes(parts.middle).length),
            SafeCast.toUint16(bytes(parts.tail).length),
            SafeCast.toUint16(parts.affixBytes)
        );
        bytes memory texts = abi.encodePacked(parts.head, parts.middle, parts.tail, founderName);
        return abi.encodePacked(facts, lengths, rule.minimum, texts);
    }

    function governor() internal view returns (address) {
        return address(bytes20(bytes32(DaoClones.word(0))));
    }

    function validityMonths() internal view returns (uint8) {
        return uint8(bytes32(DaoClones.word(0))[20]);
    }

    function hasList() internal view returns (bool) {
        return bytes32(DaoClones.word(0))[21] != 0;
    }

    function template() internal view returns (Identities.Template memory parts) {
        uint256 header = DaoClones.word(0);
        (uint256 head, uint256 middle) = (uint16(header >> 48), uint16(header >> 32));
        // Lengths have 16 bits.
        unchecked {
            parts.head = string(DaoClones.read(TEXTS, head));
            parts.middle = string(DaoClones.read(TEXTS + head, middle));
            parts.tail = string(DaoClones.read(TEXTS + head + middle, uint16(header >> 16)));
        }
        parts.affixBytes = uint16(header);
    }

    /// @dev The head is `LoI..{provider}..{prefix}`, and the middle `{suffix}..`.
    function policy() internal view returns (ILoIMembership.Policy memory rule) {
        Identities.Template memory parts = template();
        (bytes memory head, uint256 suffixBytes) = (bytes(parts.head), bytes(parts.middle).length - 2);
        uint256 prefixStart = head.length - (parts.affixBytes - suffixBytes);
        rule.provider = string(Bytes.slice(head, 5, prefixStart - 2));
        rule.prefix = string(Bytes.slice(head, prefixStart));
        rule.suffix = string(Bytes.slice(bytes(parts.middle), 0, suffixBytes));
        rule.minimum = DaoClones.word(32);
        rule.isAnonymous = bytes32(DaoClones.word(0))[22] != 0;
        rule.validityMonths = validityMonths();
    }

    function founder() internal view returns (string memory) {
        Identities.Template memory parts = template();
        return string(DaoClones.readFrom(TEXTS + abi.encodePacked(parts.head, parts.middle, parts.tail).length));
    }
}
